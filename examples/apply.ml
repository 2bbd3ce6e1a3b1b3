(* expect: safe *)
(* Pavlinovic, Su and Wies (2021), Program 1: the proof must tell the two calls of apply apart. *)
let apply f x = f x
and g y = 2 * y
and h y = -2 * y

let main z =
  let v = if 0 <= z then (apply g) z else (apply h) z in
  assert (0 <= v)
