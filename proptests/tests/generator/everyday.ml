(* Programs with records, references, handlers, strings, labels and modules, one to a paragraph. *)

type r = { a : int; mutable b : int; c : int }
let p n = print_int n; n
let main (x : r) n =
  let made = { c = p 1; a = p 2; b = p 3 } in
  let late = { (print_char 'x'; x) with c = (x.b <- n; 4) } and early = { x with a = (x.b <- n + 1; 5) } in
  (print_char 'r'; late).b <- p late.b + 1;
  made, late, early, x, compare made x

type t = Leaf | Node of { left : t; mutable key : char; right : t }
let rec keys = function Leaf -> "" | Node { left; key; right } -> keys left ^ String.make 1 key ^ keys right
let main t c = (match t with Node n -> n.key <- c | Leaf -> ()); keys t, t

let main n =
  let total = ref 0 and i = ref 0 and seen = ref [] in
  while (incr i; !i < n mod 7) do
    if !i mod 2 = 0 then total := !total + !i else seen := !i :: !seen;
    for j = 1 to !i do decr total done
  done;
  (incr total; !total) + !total * (total := 2; 3), !seen

let main n =
  let r = ref n in
  let bump () = incr r and alias = r in
  (try bump (); alias := !alias * 2; assert (n > 0); r := 0 with Assert_failure _ -> bump ());
  !r

exception E of int
module M = struct exception E of int let fail n = raise (E n) end
let main n =
  try try if n > 0 then M.fail n else if n < -1 then raise (E n) else 1 / n with E k when k < -3 -> k
  with M.E k when k > 2 -> -k | Division_by_zero as e -> if read_int () > 0 then raise e else 0

let main n (a : int array) s =
  let attempt f = match f () with v -> Ok v | exception Match_failure _ -> Error Exit | exception e -> Error e in
  attempt (fun () -> a.(n)), attempt (fun () -> s.[n]), attempt (fun () -> let 0 = n in 1),
  attempt (fun () -> Array.length (Array.make (n mod 9) 0)), attempt (fun () -> List.nth [1] n)

let p n = print_int n; n
let main n =
  match p 1, 10 / p n with
  | 1, 10 -> raise Division_by_zero
  | _, k when k > 2 -> 10 / (k - 5)
  | exception Not_found | exception Division_by_zero -> -1

let main n = try (try assert (n > 0); let [_] = List.init (n mod 3) succ in () with e -> print_char 'h'; raise e) with Exit -> ()

exception Empty
type stack = Empty | Push of int * stack
let main s = try (match s with Empty -> raise Empty | Push (x, _) -> x) with Empty -> 0

let main n = print_string "a"; (try if n > 0 then exit n with _ -> print_string "caught"); print_string "b"; n

let main c s a =
  (match c with 'a' .. 'f' | 'Z' .. 'A' -> 1 | '\n' -> 2 | _ -> 3),
  (match s with "" -> 0 | "a" | "\098" -> 1 | _ -> 2),
  (match a with [||] -> 0 | [|x|] -> x | [|0; y|] -> y | _ -> 1),
  s < "ab", {|\n|} ^ "\u{e9}\x41\o101\
    b"

let x = 1 and hidden = 2 and length _ = 0
module type S = sig val x : int module N : sig val y : int end end
module M : S = struct let x = 10 let hidden = 20 module N = struct let y = hidden let x = 30 end end
module Both = struct include M open List let z = length [x] end
let main n = x, M.(x + hidden), (let open Both in let open N in x + y + z + length [n]), List.(length [n; n])

module Stack : sig type t exception Empty val empty : t val push : int -> t -> t val top : t -> int end = struct
  type t = Nil | Cons of int * t
  exception Empty
  let empty = Nil and push x s = Cons (x, s) and top = function Nil -> raise Empty | Cons (x, _) -> x
end
let main n = let s = Stack.(if n > 0 then push n empty else empty) in s, try Stack.top s with Stack.Empty -> 0

let p n = print_int n; n
let f ~w ~x ~y z = w - x + 2 * y - z
let main n =
  let g = f ~y:(p 1) (p 2) ~w:(p 3) and h = f ~y:(p 4) in
  f (p 5) ~y:(p 6) ~x:(p n) ~w:(p 7), g ~x:(p 8), h ~x:n ~w:(p 9) 0

let p n = print_int n; n
let f ?(a = p 1) ?b x ?(c = p (a + x)) y = a + Option.value b ~default:7 + c - y
let g ?(a = p 2) x = print_char 'g'; fun y -> a + x + y
let h ?(a = p 3) x = function 0 -> a | y -> x + y
let main n b =
  let k = f n and l = g n and m = h n in
  print_char '-';
  k 1, f ~a:n ?b 2 ~c:3 4, l 1, m n, List.map (h ~a:1 2) [n]

external number : unit -> int = "unknown"
module M : sig external coin : unit -> bool = "unknown" end = struct external coin : unit -> bool = "unknown" end
let main n = if M.coin () then number () - number () else n

let main a b = a land b, a lor b, a lxor b, lnot a, a asr (b land 7), (a mod 99) lsl (b land 7), a lsr 1

let grid = Array.make_matrix 2 2 (0, "")
let main i (rows : int array array) = grid.(i).(1) <- (i, "x"); rows.(0).(0) <- 5; grid, rows

module M = struct type t = { x : int; y : string } type u = A | B of t end
let main (u : M.u) = match u with M.A -> M.B { M.x = 1; y = "" } | M.B { M.x; _ } -> M.(B { x; y = "b" })

module Array = struct include Array let get a i = a.(i mod 2) + 1 end
let ( ~- ) n = n + 1
let main n = [|1; 2|].(abs n), - n

let h ?(a = print_int 1) (Some x) y = x + y
let main o = let k = h o in print_int 2; k 1 + k 2
