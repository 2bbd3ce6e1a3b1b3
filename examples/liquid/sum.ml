(* expect: safe *)
(* Jhala and Majumdar, Fig. 1. *)
let rec sum n =
  if n <= 0 then 0 else
    let t = sum (n - 1) in
    t + n

let a = read_int ()
let b = sum a
let () = assert (b >= a)
