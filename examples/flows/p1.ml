(* expect: safe; untyped *)
(* Amtoft and Turbak (2000), Example 1: the identity is applied to itself and to an integer. *)
(fun g -> g g 0) (fun x -> x)
