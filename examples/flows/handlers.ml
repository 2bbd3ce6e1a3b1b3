(* expect: safe *)
(* Functions that travel through a list, and one that is never called. *)
let double n = 2 * n
let negate n = - n
let square n = n * n
let add a b = a + b

let rec run steps value =
  match steps with
  | [] -> value
  | step :: rest -> run rest (step value)

let twice f x = f (f x)

let main n =
  let unused = square in
  twice negate (run [double; add 1] n)
