(* expect: safe *)
(* Pavlinovic, Su and Wies (2021), section 2.2: fib is increasing. *)
let rec fib x = if x >= 2 then fib (x - 1) + fib (x - 2) else 1

let main n = if n >= 0 then assert (n <= fib n)
