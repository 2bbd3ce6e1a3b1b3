(* fails *)
let () = assert false
let main (i (*-:{v:Int | v < v}*)) = i
