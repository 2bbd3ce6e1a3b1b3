(* Programs, with a blank line between them, on which the order of evaluation or the place of a
   failure is easy to get wrong. *)

let main (x : int) = read_int () - read_int () * x

let main x (y (*-:{v:Int | x + v |> ( > ) (v - 2) || v > 0}*)) = x - y

let main (x : int) =
  (assert (x > 0); x)
  + (assert (x > 1); x)

let main (x : int) = match (read_int (), read_int ()) with (a, b) -> a - b + x

let main (x : int) = let (a, b) = (read_int (), read_int ()) in a - b + x

let main (x : int) = (let a = read_int () in fun b -> a - b + x) (read_int ())

let main (x : int) = read_int () |> (let a = read_int () in fun b -> a - b + x)

let main (x : int) = let rec a = Some (read_int ()) and b = read_int () and c = [x] in (a, b, c)

let main (x : int) = let a = [|x|] in (a.(0) <- 5; 1) + (if a = [|5|] then 1 else 0)

let main (x : int) = (((fst : int * int -> int) (x, 1)), (( / ) : _) 1 x, (( + ) 1) x)

let main (x : int) = let ( |> ) a b = a + b in x |> 2 * x

let main (x : int) = (x > 0) |> ( && ) (read_int () > 0)

let x = 1;; x + read_int ();; let y = 2

#!/usr/bin/env ocaml
let main (a, b) (c (*-:{v:Int | v > a}*)) = assert (c > b)

exception E of int type t = E | F
let main (x : int) = let e = Not_found in if x > 2 then raise e else if x > 0 then (E, succ) else (F, pred)

let main (x : int) =
  for i = max_int - 1 to max_int do ignore i done; while read_int () > x do () done

let main (Some x) [a; 1] = x + a

let main (x : int) = if max_int + 1 < 0 then Array.make 18014398509481985 x else [||]
