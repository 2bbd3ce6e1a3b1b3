(* What a top level is told first. Each answer is a line that starts with `@@ `. *)

#directory "+compiler-libs";;
#load "ocamlcommon.cma";;

module Plumbline = struct
  let say line = print_endline ("\n@@ " ^ line)

  let draws = ref [] and drawn = ref 0
  let draw () = incr drawn; match !draws with [] -> 0 | draw :: rest -> draws := rest; draw

  (* The number of draws, and how `run` ends. It returns whether its value is the expected one. *)
  let report given run =
    draws := given;
    drawn := 0;
    let ending = match run () with
      | true -> "value"
      | false -> "another-value"
      | exception Assert_failure (_, line, column) -> Printf.sprintf "assertion %d %d" line column
      | exception Match_failure (_, line, column) -> Printf.sprintf "missing-case %d %d" line column
      | exception Division_by_zero -> "division-by-zero"
      | exception Invalid_argument "index out of bounds" -> "index-out-of-bounds"
      | exception Invalid_argument "Array.make" -> "negative-length"
      | exception (Stack_overflow | Out_of_memory) -> "exhausted"
      | exception _ -> "raise" in
    say (Printf.sprintf "%d %s" !drawn ending)

  (* The parse tree without places and attributes, and with decimal literals. *)
  let read text =
    let open Parsetree in
    let usual = Ast_mapper.default_mapper in
    let is_code item = match item.pstr_desc with Pstr_attribute _ -> false | _ -> true in
    let mapper = { usual with
      location = (fun _ _ -> Location.none);
      attributes = (fun _ _ -> []);
      structure = (fun mapper items -> usual.structure mapper (List.filter is_code items));
      constant = (fun mapper -> function
        | Pconst_integer (digits, None) ->
          Pconst_integer (string_of_int (Misc.Int_literal_converter.int digits), None)
        | other -> usual.constant mapper other) } in
    mapper.structure mapper (Parse.implementation (Lexing.from_string text))

  let compare_readings text explicit =
    match read text with
    | exception _ -> say "refused"
    | tree when (try read explicit = tree with _ -> false) -> say "alike"
    | tree -> say (String.map (function '\n' -> ' ' | c -> c) (Pprintast.string_of_structure tree))
end;;

(* Programs print nothing, and draw from a list. *)
module Quiet = struct
  let print_int (_ : int) = () and print_string (_ : string) = () and print_newline () = ()
  let print_endline = print_string and prerr_endline = print_string and prerr_string = print_string
  let prerr_int = print_int and prerr_newline = print_newline
  let read_int = Plumbline.draw
  module Random = struct
    include Random
    let bool () = read_int () land 1 = 1
    let int bound =
      if bound = 0 then read_int ()
      else (ignore (int bound); (read_int () mod bound + bound) mod bound)
  end
end;;

open Quiet;;
module Stdlib = struct include Stdlib include Quiet end;;
let () = Plumbline.say "ready";;
