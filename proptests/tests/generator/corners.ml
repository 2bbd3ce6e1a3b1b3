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
