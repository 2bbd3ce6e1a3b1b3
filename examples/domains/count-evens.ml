(* expect: safe *)
let rec count i n evens =
  if i >= n then evens
  else count (i + 1) n (if i mod 2 = 0 then evens + 1 else evens)

let main n = if n >= 0 then assert (2 * count 0 n 0 <= n + 1)
