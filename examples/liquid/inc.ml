(* expect: safe *)
(* Jhala and Majumdar, Fig. 4. *)
let dinc y = y + 1
let inc x = dinc x
let a = inc 2
let b = inc 3
let c = a + b
let () = assert (c > 0)
