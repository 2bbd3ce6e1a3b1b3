(* expect: safe *)
(* The bound is a tangent of a parabola, and is inductive only together with other bounds. *)
let rec sum n = if n <= 0 then 0 else n + sum (n - 1)

let main n = assert (12 * n - 66 <= sum n)
