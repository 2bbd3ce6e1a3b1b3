(* What a top level is told first. Each answer is a line that starts with `@@ `. *)

#directory "+compiler-libs";;
#load "ocamlcommon.cma";;
#load "unix.cma";;

module Plumbline = struct
  let say line = print_endline ("\n@@ " ^ line)

  let draws = ref [] and drawn = ref 0
  let draw () = incr drawn; match !draws with [] -> 0 | draw :: rest -> draws := rest; draw

  (* A program's channels. Its standard output is read back after each run. *)
  let out = open_out_bin "stdout" and err = open_out_bin Filename.null

  let printed () =
    let length = pos_out out and channel = (flush out; open_in_bin "stdout") in
    Fun.protect ~finally:(fun () -> close_in channel) (fun () -> really_input_string channel length)

  type layout =
    | Anything | Nothing | Function | Int of int | Text of string | Block of layout array | List of layout array
    | Variant of int * layout array | Exception of string * layout array

  let exception_name e =
    List.hd (List.rev (String.split_on_char '.' Obj.Extension_constructor.(name (of_val e))))

  let rec fits value = function
    | Anything -> true
    | Nothing -> false
    | Function -> Obj.tag value = Obj.closure_tag || Obj.tag value = Obj.infix_tag
    | Int n -> value == Obj.repr n
    | Text text -> Obj.tag value = Obj.string_tag && Obj.obj value = text
    | Block parts -> Obj.tag value = 0 && holds value 0 parts
    | List items ->
      let rec from i value =
        if i = Array.length items then value == Obj.repr []
        else fits value (Block [|items.(i); Anything|]) && from (i + 1) (Obj.field value 1) in
      from 0 value
    | Variant (tag, field) -> Obj.tag value = tag && carries value 0 field
    | Exception (name, field) ->
      (try exception_name value = name with Invalid_argument _ -> false)
      && if Obj.tag value = Obj.object_tag then field = [||] else carries value 1 field

  and holds block first parts =
    Obj.size block = first + Array.length parts
    && Array.for_all Fun.id (Array.mapi (fun i -> fits (Obj.field block (first + i))) parts)

  (* The core does not tell `A of int * int` or `A of { … }` from `A of (int * int)`. *)
  and carries block first field =
    holds block first field || match field with [|Block parts|] -> holds block first parts | _ -> false

  let has value layout = fits (Obj.repr value) layout

  (* The number of draws, how the run ends, and its output if that is not the expected one. *)
  let expected = ref ""
  let conclude ending =
    let output = printed () in
    let shown = Printf.sprintf " printed %S" (String.sub output 0 (min 10_000 (String.length output))) in
    say (Printf.sprintf "%d %s%s" !drawn ending (if output = !expected then "" else shown))

  (* No handler may see an `exit`, so a run that may come to one has a process of its own. *)
  let leave status = conclude (Printf.sprintf "exit %d" status); exit 0
  let apart run =
    flush_all ();
    match Unix.fork () with 0 -> run (); exit 0 | child -> ignore (Unix.waitpid [] child)

  (* `run` returns whether its value is the expected one. *)
  let report may_exit given output run =
    draws := given;
    drawn := 0;
    expected := output;
    seek_out out 0;
    let ending () = match run () with
      | true -> "value"
      | false -> "another-value"
      | exception Assert_failure (_, line, column) -> Printf.sprintf "assertion %d %d" line column
      | exception Match_failure (_, line, column) -> Printf.sprintf "missing-case %d %d" line column
      | exception Division_by_zero -> "division-by-zero"
      | exception Invalid_argument "index out of bounds" -> "index-out-of-bounds"
      | exception Invalid_argument "Array.make" -> "negative-length"
      | exception (Stack_overflow | Out_of_memory) -> "exhausted"
      | exception e -> "raise " ^ exception_name e in
    if may_exit then apart (fun () -> conclude (ending ())) else conclude (ending ())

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
        | Pconst_string (text, _, _) -> Pconst_string (text, Location.none, None)
        | other -> usual.constant mapper other) } in
    mapper.structure mapper (Parse.implementation (Lexing.from_string text))

  let compare_readings text explicit =
    match read text with
    | exception _ -> say "refused"
    | tree when (try read explicit = tree with _ -> false) -> say "alike"
    | tree -> say (String.map (function '\n' -> ' ' | c -> c) (Pprintast.string_of_structure tree))
end;;

(* Programs print to channels of their own, and draw from a list. *)
module Quiet = struct
  let stdout = Plumbline.out and stderr = Plumbline.err and exit = Plumbline.leave
  let print_string = output_string stdout and prerr_string = output_string stderr
  let print_char = output_char stdout and prerr_char = output_char stderr
  let print_int n = print_string (string_of_int n) and prerr_int n = prerr_string (string_of_int n)
  let print_newline () = print_char '\n' and prerr_newline () = prerr_char '\n'
  let print_endline s = print_string s; print_newline () and prerr_endline s = prerr_string s; prerr_newline ()
  module Printf = struct
    include Printf
    let printf format = fprintf stdout format and eprintf format = fprintf stderr format
  end
  let read_int = Plumbline.draw
  module Random = struct
    include Random
    let bool () = read_int () land 1 = 1
    let int bound =
      if bound = 0 then read_int ()
      else (ignore (int bound); (read_int () mod bound + bound) mod bound)
  end
end;;

(* What stands for an `external`. Its names are short, to fit in the place of the declaration. *)
module Draw' = struct let i = Quiet.read_int and b = Quiet.Random.bool end;;

open Quiet;;
module Stdlib = struct include Stdlib include Quiet end;;
let () = Plumbline.say "ready";;
