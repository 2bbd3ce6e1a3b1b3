(* safe *)
let f n = assert (n < n + 1)
[@@@assert "typeof(f) <: int -> unit"]
