(* safe *)
let size = 3
let a = Array.make size 0
let main (i (*-:{v:Int | 0 <= v && v < size}*)) = a.(i)
