(* expect: safe; untyped *)
(* Amtoft and Turbak (2000), Example 2: no call site tells the two values of g apart. *)
(fun g -> succ (g g 0))
  (if read_int () = 0 then fun x -> x else fun y -> fun z -> z)
