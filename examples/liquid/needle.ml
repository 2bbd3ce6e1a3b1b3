(* expect: unsafe; main 123456 *)
(* One input in all the integers fails, three calls deep. *)
let check y = assert (y <> 370375)
let shift k y = k (y + 7)
let scale k x = k (3 * x)
let main x = scale (shift check) x
