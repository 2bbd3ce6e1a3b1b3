(* safe *)
let n = read_int ()
let a = Array.make (abs n) 0
let main (i (*-:{v:Int | 0 <= v && v < n}*)) = a.(i)
