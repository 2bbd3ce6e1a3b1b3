(* expect: safe; untyped *)
(* A function that returns itself has a recursive type. *)
let rec eat x = eat
let rec feed f n = if n <= 0 then 0 else feed (f n) (n - 1)
let main n = feed eat n
