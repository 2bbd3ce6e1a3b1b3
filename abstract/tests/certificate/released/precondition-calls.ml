(* safe *)
let divides n = n > 0 && 100 mod n = 0
let main (n (*-:{v:Int | divides v}*)) = 100 / n
