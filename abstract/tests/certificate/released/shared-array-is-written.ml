(* fails on main a *)
let a = Array.make 1 0
let main b = if Array.length b > 0 then b.(0) <- 1; assert (a.(0) = 0)
