(* fails *)
let main () = assert (1 + 2 [@inline] * 3 = 7)
