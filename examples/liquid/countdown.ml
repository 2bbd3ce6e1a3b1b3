(* expect: safe *)
(* The result is not a convex function of the arguments. *)
let rec drain tank steps = if steps <= 0 then tank else drain (tank - 2) (steps - 1)

let main tank steps =
  let left = drain tank steps in
  if steps > 0 then assert (left + 2 * steps = tank) else assert (left = tank)
