(* A character is its code, and a string the list of its codes. *)
type char = Internal__Char of int
type string = Internal__Text of int list
type char__t = char
type string__t = string

(* The test always holds, but an analysis takes any integer for the code of an input. *)
let char__code (Internal.Char n) = if 0 <= n && n <= 255 then n else never
let char__chr n = if n < 0 || n > 255 then fail (Invalid_argument "Char.chr") else Internal.Char n
let int_of_char c = Char.code c
let char_of_int n = if n < 0 || n > 255 then fail (Invalid_argument "char_of_int") else Internal.Char n
let char__compare a b = Char.code a - Char.code b
let char__equal (a : char) b = a = b
let char__lowercase_ascii (Internal.Char n) = Internal.Char (if 65 <= n && n <= 90 then n + 32 else n)
let char__uppercase_ascii (Internal.Char n) = Internal.Char (if 97 <= n && n <= 122 then n - 32 else n)
let internal__escape quote n =
  if n = quote || n = 92 then [92; n]
  else if n = 10 then [92; 110]
  else if n = 9 then [92; 116]
  else if n = 13 then [92; 114]
  else if n = 8 then [92; 98]
  else if 32 <= n && n <= 126 then [n]
  else [92; 48 + n / 100; 48 + n / 10 mod 10; 48 + n mod 10]
let char__escaped (Internal.Char n) = spelled (Internal.Text (Internal.escape 39 n))

let internal__codes (Internal.Text l) = l
let internal__characters (Internal.Text l) = List.map (fun n -> Internal.Char n) l
let internal__of_characters l = Internal.Text (List.map (fun (Internal.Char n) -> n) l)
let rec internal__drop n l = match l with _ :: rest when n > 0 -> internal__drop (n - 1) rest | _ -> l
let rec internal__take n l = if n <= 0 then [] else match l with x :: rest -> x :: internal__take (n - 1) rest | [] -> never

let ( ^ ) (a : string) (b : string) = spelled (Internal.Text (Internal.codes a @ Internal.codes b))
let string__cat a b = a ^ b
let string__empty = ""
let string__length (Internal.Text l) = List.length l
let string__get (Internal.Text l) i =
  if i < 0 then out_of_bounds
  else if i >= List.length l then out_of_bounds
  else match Internal.drop i l with n :: _ -> Internal.Char n | [] -> never
let string__make n (Internal.Char code) =
  if n < 0 then fail (Invalid_argument "Bytes.create") else spelled (Internal.Text (List.init n (fun _ -> code)))
let string__init n f =
  if n < 0 then fail (Invalid_argument "Bytes.create") else Internal.of_characters (List.init n f)
let string__sub (Internal.Text l) start n =
  if start < 0 || n < 0 || start +! n > List.length l then fail (Invalid_argument "String.sub / Bytes.sub")
  else Internal.Text (Internal.take n (Internal.drop start l))
let string__concat (separator : string) (parts : string list) =
  spelled (match parts with
    | [] -> ""
    | first :: others -> first ^ List.fold_right (fun part rest -> separator ^ part ^ rest) others "")
let string__equal (a : string) b = a = b
let string__compare (a : string) b = compare a b
let string__starts_with ~prefix s =
  String.length prefix <= String.length s && String.sub s 0 (String.length prefix) = prefix
let string__ends_with ~suffix s =
  let start = String.length s - String.length suffix in
  start >= 0 && Internal.drop start (Internal.codes s) = Internal.codes suffix

let string__to_seq s = List.to_seq (Internal.characters s)
let string__of_seq s = Internal.of_characters (List.of_seq s)
let string__iter f s = List.iter f (Internal.characters s)
let string__iteri f s = List.iteri f (Internal.characters s)
let string__map f s = Internal.of_characters (List.map f (Internal.characters s))
let string__mapi f s = Internal.of_characters (List.mapi f (Internal.characters s))
let string__fold_left f total s = List.fold_left f total (Internal.characters s)
let string__fold_right f s total = List.fold_right f (Internal.characters s) total
let string__for_all p s = List.for_all p (Internal.characters s)
let string__exists p s = List.exists p (Internal.characters s)

let string__uppercase_ascii (s : string) = spelled (String.map Char.uppercase_ascii s)
let string__lowercase_ascii (s : string) = spelled (String.map Char.lowercase_ascii s)
let string__capitalize_ascii (s : string) =
  spelled (String.mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) s)
let string__uncapitalize_ascii (s : string) =
  spelled (String.mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) s)
let string__escaped (s : string) = spelled (Internal.Text (List.concat_map (Internal.escape 34) (Internal.codes s)))
let string__trim (Internal.Text l) =
  let rec skip l = match l with (32 | 12 | 10 | 13 | 9) :: rest -> skip rest | _ -> l in
  Internal.Text (List.rev (skip (List.rev (skip l))))
let string__split_on_char (Internal.Char separator) (Internal.Text l) =
  let add n (part, parts) = if n = separator then ([], Internal.Text part :: parts) else (n :: part, parts) in
  let (first, others) = List.fold_right add l ([], []) in
  Internal.Text first :: others

(* The first index of `c` from `start` on, and the last up to `stop`. *)
let internal__first (Internal.Text l) start (Internal.Char c) =
  let rec from i l = match l with [] -> None | n :: rest -> if i >= start && n = c then Some i else from (i + 1) rest in
  from 0 l
let internal__last (Internal.Text l) stop (Internal.Char c) =
  let rec from i l found =
    match l with [] -> found | n :: rest -> from (i + 1) rest (if i <= stop && n = c then Some i else found) in
  from 0 l None
let internal__found o = match o with Some x -> x | None -> fail Not_found
let string__index_opt s c = Internal.first s 0 c
let string__rindex_opt s c = Internal.last s (String.length s) c
let string__index s c = Internal.found (String.index_opt s c)
let string__rindex s c = Internal.found (String.rindex_opt s c)
let string__contains s c = Option.is_some (String.index_opt s c)
let string__index_from_opt s i c =
  if i < 0 || i > String.length s then fail (Invalid_argument "String.index_from_opt / Bytes.index_from_opt")
  else Internal.first s i c
let string__index_from s i c =
  if i < 0 || i > String.length s then fail (Invalid_argument "String.index_from / Bytes.index_from")
  else Internal.found (Internal.first s i c)
let string__contains_from s i c =
  if i < 0 || i > String.length s then fail (Invalid_argument "String.contains_from / Bytes.contains_from")
  else Option.is_some (Internal.first s i c)
let string__rindex_from_opt s i c =
  if i < -1 || i >= String.length s then fail (Invalid_argument "String.rindex_from_opt / Bytes.rindex_from_opt")
  else Internal.last s i c
let string__rindex_from s i c =
  if i < -1 || i >= String.length s then fail (Invalid_argument "String.rindex_from / Bytes.rindex_from")
  else Internal.found (Internal.last s i c)

(* The digits of `n`, whatever its sign. `ten` is the code of the digit after 9. *)
let internal__digits base ten n =
  let rec onto l n =
    let digit = abs (n mod base) in
    let l = (if digit < 10 then 48 + digit else ten + digit - 10) :: l in
    if n / base = 0 then l else onto l (n / base) in
  onto [] n
let string_of_int (n : int) = spelled (let l = Internal.digits 10 0 n in Internal.Text (if n < 0 then 45 :: l else l))
let string_of_bool (b : bool) = spelled (if b then "true" else "false")
let bool_of_string_opt s = match s with "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string s = match bool_of_string_opt s with Some b -> b | None -> fail (Invalid_argument "bool_of_string")

(* With a prefix such as `0x` it reads up to 63 bits, of which the highest is the sign. *)
let int_of_string_opt (Internal.Text l) =
  let (is_negative, l) = match l with 45 :: rest -> (true, rest) | 43 :: rest -> (false, rest) | _ -> (false, l) in
  let (base, has_prefix, l) =
    match l with
    | 48 :: (120 | 88) :: rest -> (16, true, rest)
    | 48 :: (111 | 79) :: rest -> (8, true, rest)
    | 48 :: (98 | 66) :: rest -> (2, true, rest)
    | 48 :: (117 | 85) :: rest -> (10, true, rest)
    | _ -> (10, false, l) in
  let rec read n l =
    match l with
    | [] -> Some n
    | 95 :: rest -> read n rest
    | c :: rest ->
      let digit = if 48 <= c && c <= 57 then c - 48 else if c >= 97 then c - 87 else if c >= 65 then c - 55 else base in
      if digit < base then read (n *! base +! digit) rest else None in
  let half = max_int +! 1 in
  match (match l with [] | 95 :: _ -> None | _ -> read 0 l) with
  | Some n when n < half -> Some (if is_negative then -n else n)
  | Some n when n = half && (is_negative || has_prefix) -> Some min_int
  | Some n when has_prefix && n < half *! 2 -> let n = n +! min_int +! min_int in Some (if is_negative then -n else n)
  | _ -> None
let int_of_string s = match int_of_string_opt s with Some n -> n | None -> fail (Failure "int_of_string")

(* What a directive of `Printf` prints. A negative width pads on the right. *)
let internal__pad width s =
  let blanks = String.make (max 0 (abs width - String.length s)) ' ' in if width < 0 then s ^ blanks else blanks ^ s
let internal__number prefix least digits =
  prefix ^ String.make (max 0 (least - List.length digits)) '0' ^ Internal.Text digits
let internal__decimal plus width least n =
  let sign = if n < 0 then "-" else plus in
  Internal.number sign (max least (width - String.length sign)) (Internal.digits 10 0 n)
let internal__in_base base ten prefix width least n =
  let prefix = if n = 0 then "" else prefix in
  let least = if base = 8 then least - String.length prefix else least in
  Internal.number prefix (max least (width - String.length prefix)) (Internal.digits base ten (Internal.unsigned n))
let internal__quoted_string s = "\"" ^ String.escaped s ^ "\""
let internal__quoted_char c = "'" ^ Char.escaped c ^ "'"
let internal__of_char c = String.make 1 c
