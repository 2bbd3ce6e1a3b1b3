(* fails on f 0 *)
let f n = assert (n > 0)
[@@@assert "typeof(f) <: int -> unit"]
