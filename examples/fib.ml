(* expect: safe *)
(* Pavlinovic, Su and Wies (2021), section 2: the proof needs 1 <= fib x, which the program never states. *)
let rec fib x = if x >= 2 then fib (x - 1) + fib (x - 2) else 1

let main (n : int (*-:{v:Int | v >= 0}*)) = assert (n <= fib n)
