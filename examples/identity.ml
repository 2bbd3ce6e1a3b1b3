(* expect: safe *)
(* Pavlinovic, Su and Wies (2021), Program 2. *)
let id x = x in
let u = id 1 in
id 2
