(* expect: safe *)
let rec climb i n steps = if i < n then climb (i + 1) n (steps + 1) else steps

let main i n =
  let up = climb i n 0 in
  assert (if i < n then up = n - i else up = 0)
