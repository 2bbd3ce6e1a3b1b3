(* expect: safe *)
let rec evens n = if n <= 0 then [] else 2 * n :: evens (n - 1)
let set a i x = a.(i) <- x

let main n =
  let a = Array.make 1 0 in
  let store = set a 0 in
  (match evens n with x :: _ -> store x | [] -> ());
  assert (Some a.(0) <> Some 1)
