type 'a list__t = 'a list

let list__cons x l = x :: l
let list__hd l = match l with [] -> fail (Failure "hd") | x :: _ -> x
let list__tl l = match l with [] -> fail (Failure "tl") | _ :: rest -> rest
let rec list__nth l n =
  match l with
  | [] -> fail (if n < 0 then Invalid_argument "List.nth" else Failure "nth")
  | x :: rest -> if n < 0 then fail (Invalid_argument "List.nth") else if n = 0 then x else list__nth rest (n - 1)
let rec list__nth_opt l n =
  if n < 0 then fail (Invalid_argument "List.nth")
  else match l with [] -> None | x :: rest -> if n = 0 then Some x else list__nth_opt rest (n - 1)
let list__append front back = front @ back
let rec list__rev_append l onto = match l with [] -> onto | x :: rest -> list__rev_append rest (x :: onto)
let list__rev l = List.rev_append l []
let rec list__concat lists = match lists with [] -> [] | l :: rest -> l @ list__concat rest
let list__flatten lists = List.concat lists
let list__init n f =
  let rec from i = if i >= n then [] else let x = f i in x :: from (i + 1) in
  if n < 0 then fail (Invalid_argument "List.init") else from 0
let rec list__iter f l = match l with [] -> () | x :: rest -> let () = f x in list__iter f rest
let list__iteri f l =
  let rec from i l = match l with [] -> () | x :: rest -> let () = f i x in from (i + 1) rest in
  from 0 l
let rec list__map f l = match l with [] -> [] | x :: rest -> let y = f x in y :: list__map f rest
let list__mapi f l =
  let rec from i l = match l with [] -> [] | x :: rest -> let y = f i x in y :: from (i + 1) rest in
  from 0 l
let list__rev_map f l = List.rev (List.map f l)
let list__concat_map f l = List.concat (List.map f l)
let rec list__filter_map f l =
  match l with
  | [] -> []
  | x :: rest -> let y = f x in let others = list__filter_map f rest in
    match y with None -> others | Some y -> y :: others
let rec list__fold_left f total l = match l with [] -> total | x :: rest -> list__fold_left f (f total x) rest
let rec list__fold_right f l total = match l with [] -> total | x :: rest -> f x (list__fold_right f rest total)
let rec list__for_all p l = match l with [] -> true | x :: rest -> p x && list__for_all p rest
let rec list__exists p l = match l with [] -> false | x :: rest -> p x || list__exists p rest
let rec list__mem (x : data) l = match l with [] -> false | y :: rest -> y = x || list__mem x rest
let rec list__find p l = match l with [] -> fail Not_found | x :: rest -> if p x then x else list__find p rest
let rec list__find_opt p l = match l with [] -> None | x :: rest -> if p x then Some x else list__find_opt p rest
let rec list__filter p l =
  match l with [] -> [] | x :: rest -> if p x then x :: list__filter p rest else list__filter p rest
let list__find_all p l = List.filter p l
let rec list__partition p l =
  match l with
  | [] -> ([], [])
  | x :: rest -> let holds = p x in let (yes, no) = list__partition p rest in
    if holds then (x :: yes, no) else (yes, x :: no)
let rec list__assoc (key : data) l =
  match l with [] -> fail Not_found | (k, v) :: rest -> if k = key then v else list__assoc key rest
let rec list__assoc_opt (key : data) l =
  match l with [] -> None | (k, v) :: rest -> if k = key then Some v else list__assoc_opt key rest
let rec list__mem_assoc (key : data) l =
  match l with [] -> false | (k, _) :: rest -> k = key || list__mem_assoc key rest
let rec list__split l =
  match l with [] -> ([], []) | (x, y) :: rest -> let (xs, ys) = list__split rest in (x :: xs, y :: ys)
let rec list__combine left right =
  match (left, right) with
  | ([], []) -> []
  | (x :: xs, y :: ys) -> (x, y) :: list__combine xs ys
  | _ -> fail (Invalid_argument "List.combine")
let rec list__iter2 f left right =
  match (left, right) with
  | ([], []) -> ()
  | (x :: xs, y :: ys) -> let () = f x y in list__iter2 f xs ys
  | _ -> fail (Invalid_argument "List.iter2")
let rec list__map2 f left right =
  match (left, right) with
  | ([], []) -> []
  | (x :: xs, y :: ys) -> let z = f x y in z :: list__map2 f xs ys
  | _ -> fail (Invalid_argument "List.map2")
let rec list__fold_left2 f total left right =
  match (left, right) with
  | ([], []) -> total
  | (x :: xs, y :: ys) -> list__fold_left2 f (f total x y) xs ys
  | _ -> fail (Invalid_argument "List.fold_left2")
let list__rev_map2 f left right =
  let rec onto made left right =
    match (left, right) with
    | ([], []) -> made
    | (x :: xs, y :: ys) -> onto (f x y :: made) xs ys
    | _ -> fail (Invalid_argument "List.rev_map2") in
  onto [] left right
let rec list__fold_right2 f left right total =
  match (left, right) with
  | ([], []) -> total
  | (x :: xs, y :: ys) -> f x y (list__fold_right2 f xs ys total)
  | _ -> fail (Invalid_argument "List.fold_right2")
let rec list__for_all2 p left right =
  match (left, right) with
  | ([], []) -> true
  | (x :: xs, y :: ys) -> p x y && list__for_all2 p xs ys
  | _ -> fail (Invalid_argument "List.for_all2")
let rec list__exists2 p left right =
  match (left, right) with
  | ([], []) -> false
  | (x :: xs, y :: ys) -> p x y || list__exists2 p xs ys
  | _ -> fail (Invalid_argument "List.exists2")

let list__compare_lengths left right = compare (List.length left) (List.length right)
let list__compare_length_with l n = compare (List.length l) n
let rec list__equal same left right =
  Internal.alike left right;
  match (left, right) with
  | ([], []) -> true
  | (x :: xs, y :: ys) -> same x y && list__equal same xs ys
  | _ -> false
let rec list__compare order left right =
  Internal.alike left right;
  match (left, right) with
  | ([], []) -> 0
  | ([], _) -> -1
  | (_, []) -> 1
  | (x :: xs, y :: ys) -> let sign = order x y in if sign <> 0 then sign else list__compare order xs ys

let list__filteri p l =
  let rec from i l =
    match l with [] -> [] | x :: rest -> if p i x then x :: from (i + 1) rest else from (i + 1) rest in
  from 0 l
let rec list__find_map f l =
  match l with [] -> None | x :: rest -> match f x with None -> list__find_map f rest | found -> found
let rec list__fold_left_map f total l =
  match l with
  | [] -> (total, [])
  | x :: rest -> let (total, y) = f total x in let (total, ys) = list__fold_left_map f total rest in
    (total, y :: ys)
let rec list__partition_map f l =
  match l with
  | [] -> ([], [])
  | x :: rest -> let side = f x in let (lefts, rights) = list__partition_map f rest in
    match side with Either.Left y -> (y :: lefts, rights) | Either.Right y -> (lefts, y :: rights)
let rec list__remove_assoc (key : data) l =
  match l with [] -> [] | (k, v) :: rest -> if k = key then rest else (k, v) :: list__remove_assoc key rest

let list__memq x l = List.exists (fun y -> y == x) l
let list__assq key l = snd (List.find (fun (k, _) -> k == key) l)
let list__assq_opt key l = Option.map snd (List.find_opt (fun (k, _) -> k == key) l)
let list__mem_assq key l = List.exists (fun (k, _) -> k == key) l
let rec list__remove_assq key l =
  match l with [] -> [] | (k, v) :: rest -> if k == key then rest else (k, v) :: list__remove_assq key rest

let rec list__merge order left right =
  match (left, right) with
  | ([], rest) | (rest, []) -> rest
  | (x :: xs, y :: ys) ->
    if order x y <= 0 then x :: list__merge order xs right else y :: list__merge order left ys

(* A merge sort whose levels go upward and downward in turn. With `unique`, one of two equal elements goes. *)
let internal__sort unique order l =
  let sign upward x y = let c = order x y in if unique && c = 0 then 0 else if (c <= 0) = upward then -1 else 1 in
  let rec merge upward left right made =
    match (left, right) with
    | ([], rest) | (rest, []) -> List.rev_append rest made
    | (x :: xs, y :: ys) ->
      let c = sign upward x y in
      if c > 0 then merge upward left ys (y :: made) else merge upward xs (if c = 0 then ys else right) (x :: made) in
  let three upward x y z =
    let first = sign upward x y in
    let (low, high) = if first <= 0 then (x, y) else (y, x) in
    let c = sign upward high z in
    if first = 0 then (if c = 0 then [y] else if c < 0 then [y; z] else [z; y])
    else if c = 0 then [low; high]
    else if c < 0 then [low; high; z]
    else let c = sign upward low z in if c = 0 then [low; high] else if c < 0 then [low; z; high] else [z; low; high] in
  let rec sort upward n l =
    match l with
    | x :: y :: rest when n = 2 ->
      let c = sign upward x y in ((if c = 0 then [x] else if c < 0 then [x; y] else [y; x]), rest)
    | x :: y :: z :: rest when n = 3 -> (three upward x y z, rest)
    | _ ->
      let (left, l) = sort (not upward) (n / 2) l in
      let (right, l) = sort (not upward) (n - n / 2) l in
      (merge (not upward) left right [], l) in
  if List.length l < 2 then l else fst (sort true (List.length l) l)

(* An analysis learns the length from this test, which always holds. *)
let list__sort order l =
  let sorted = Internal.sort false order l in if List.length sorted = List.length l then sorted else never
let list__stable_sort order l = List.sort order l
let list__fast_sort order l = List.sort order l
let list__sort_uniq order l = Internal.sort true order l

let list__to_seq l = Internal.Sequence l
let list__of_seq (Internal.Sequence l) = l
