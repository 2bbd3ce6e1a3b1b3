(* expect: safe *)
(* The examples of Montagu and Jensen (2020), section 5.3. *)
type ('a, 'b) sum = Inj1 of 'a | Inj2 of 'b

let id x = x
let k x y = x
let k_id_k = k id k
let twice x = (x, x)
let swap x y = (y, x)
let unwrap x = match x with Inj1 y -> y | Inj2 y -> y
let apply f x = f x

let polyvariant =
  let f x = x in
  let y1 = f (Inj1 ()) in
  let y2 = f (Inj2 ()) in
  y1

let data_sensitive =
  let f x = match x with Inj1 _ -> fun z -> z | Inj2 _ -> fun _ -> Inj1 () in
  f (Inj1 ()) (Inj2 ())
