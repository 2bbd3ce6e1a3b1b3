(* What each line of `edges.txt` comes after. `one`, `two` and `three` try a function on all of their arguments, and
   keep each value or exception. The callbacks print what they are given. *)

let one l f = List.map (fun x -> print_char '|'; try Ok (f x) with e -> Error e) l
let two a b f = List.map (fun x -> one b (fun y -> f x y)) a
let three a b c f = List.map (fun x -> two b c (fun y z -> f x y z)) a

let places = [-2; -1; 0; 1; 2; 3; 4]
let numbers = [0; 1; -1; 7; -8; 255; 1234567; -1234; max_int; min_int]
let truths = [false; true]
let characters = ['a'; 'Z'; 'z'; 'A'; '@'; '['; '`'; '{'; ' '; '\''; '"'; '\\'; '\n'; '\t'; '\r'; '\b'; '\000'; '~'; '\127'; '\233']
let strings = [""; "a"; "ab"; "aba"; "B"; " \t\012a b\r\n"; "\011\"'\\\b\255"]
let lists = [[]; [1]; [2; 1]; [1; 2]; [3; 1; 2]]
let unsorted =
  lists @ List.init 27 (fun n -> [10 * (n / 9); 10 * (n / 3 mod 3) + 1; 10 * (n mod 3) + 2])
  @ List.init 14 (fun n -> List.init n (fun i -> 10 * ((i * i * 7 + n) mod 5) + i mod 10))
let pairs = [[]; [(1, 'a')]; [(2, 'a'); (1, 'b'); (2, 'c')]]
let arrays () = [[||]; [|1|]; [|2; 1|]; [|3; 1; 2|]]
let options = [None; Some 1; Some 2]
let results = [Ok 1; Ok 2; Error 1; Error 3]
let eithers = [Either.Left 1; Either.Left 2; Either.Right 1; Either.Right 3]

let u x = print_int x; print_char ' '
let f x = u x; x + 10
let p x = u x; x mod 2 = 0
let w x y = u x; u y
let g x y = w x y; 2 * x - y
let q x y = w x y; x <= y
let by_tens x y = w x y; x / 10 - y / 10
let halved x = if p x then Some (x / 2) else None
let next c = print_char c; Char.chr (Char.code c + 1)
