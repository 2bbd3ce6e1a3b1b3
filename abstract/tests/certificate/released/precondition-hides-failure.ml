(* fails on the draw -1 *)
let n = read_int ()
let a = Array.make n 0
let main (i (*-:{v:Int | 0 <= v && v < n}*)) = a.(i)
