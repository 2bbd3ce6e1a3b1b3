(* The library. Each use of a value gets its own copy, placed at the use.

   `list__map` defines `List.map`. Four names exist only here: `fail` raises, `coin` draws a boolean,
   `+!` adds without wrapping, and `data` is any type without functions. Functions call their arguments,
   and raise, in the same order as those of OCaml's standard library. *)

type 'a option = None | Some of 'a
type ('a, 'b) result = Ok of 'a | Error of 'b

exception Not_found
exception Exit
exception Division_by_zero
exception End_of_file
exception Failure of string
exception Invalid_argument of string

let raise (_ : exn) = fail
let raise_notrace (_ : exn) = fail
let failwith (_ : string) = fail
let invalid_arg (_ : string) = fail

let print_int (_ : int) = ()
let print_string (_ : string) = ()
let print_endline (_ : string) = ()
let print_newline () = ()
let prerr_int (_ : int) = ()
let prerr_string (_ : string) = ()
let prerr_endline (_ : string) = ()
let prerr_newline () = ()
let string_of_int (_ : int) = ""
let string_of_bool (_ : bool) = ""
let ( ^ ) (_ : string) (_ : string) = ""

let read_int () = Random.int 0
let random__bool () = coin
let random__self_init () = ()
let random__init (_ : int) = ()

let max_int = 4611686018427387903
let min_int = -4611686018427387904
let succ n = n + 1
let pred n = n - 1
let abs n = if n >= 0 then n else -n
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b
let compare (a : data) b = if a < b then -1 else if a > b then 1 else 0
let fst (a, _) = a
let snd (_, b) = b
let ignore _ = ()
let rec ( @ ) front back = match front with [] -> back | x :: rest -> x :: (rest @ back)

let int__abs n = abs n
let int__succ n = n + 1
let int__pred n = n - 1
let int__min (a : int) b = min a b
let int__max (a : int) b = max a b
let int__equal (a : int) b = a = b
let int__compare (a : int) b = compare a b
let bool__to_int b = if b then 1 else 0
let fun__id x = x
let fun__const x _ = x
let fun__flip f a b = f b a

let option__some x = Some x
let option__get o = match o with Some x -> x | None -> fail
let option__is_some o = match o with Some _ -> true | None -> false
let option__is_none o = match o with Some _ -> false | None -> true
let option__map f o = match o with Some x -> Some (f x) | None -> None
let option__bind o f = match o with Some x -> f x | None -> None
let option__iter f o = match o with Some x -> f x | None -> ()

let list__cons x l = x :: l
let list__hd l = match l with [] -> fail | x :: _ -> x
let list__tl l = match l with [] -> fail | _ :: rest -> rest
let rec list__nth l n =
  match l with [] -> fail | x :: rest -> if n < 0 then fail else if n = 0 then x else list__nth rest (n - 1)
let rec list__nth_opt l n =
  if n < 0 then fail
  else match l with [] -> None | x :: rest -> if n = 0 then Some x else list__nth_opt rest (n - 1)
let list__append front back = front @ back
let rec list__rev_append l onto = match l with [] -> onto | x :: rest -> list__rev_append rest (x :: onto)
let list__rev l = List.rev_append l []
let rec list__concat lists = match lists with [] -> [] | l :: rest -> l @ list__concat rest
let list__flatten lists = List.concat lists
let list__init n f =
  let rec from i = if i >= n then [] else let x = f i in x :: from (i + 1) in
  if n < 0 then fail else from 0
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
let rec list__find p l = match l with [] -> fail | x :: rest -> if p x then x else list__find p rest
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
  match l with [] -> fail | (k, v) :: rest -> if k = key then v else list__assoc key rest
let rec list__assoc_opt (key : data) l =
  match l with [] -> None | (k, v) :: rest -> if k = key then Some v else list__assoc_opt key rest
let rec list__mem_assoc (key : data) l =
  match l with [] -> false | (k, _) :: rest -> k = key || list__mem_assoc key rest
let rec list__split l =
  match l with [] -> ([], []) | (x, y) :: rest -> let (xs, ys) = list__split rest in (x :: xs, y :: ys)
let rec list__combine left right =
  match (left, right) with ([], []) -> [] | (x :: xs, y :: ys) -> (x, y) :: list__combine xs ys | _ -> fail
let rec list__iter2 f left right =
  match (left, right) with
  | ([], []) -> ()
  | (x :: xs, y :: ys) -> let () = f x y in list__iter2 f xs ys
  | _ -> fail
let rec list__map2 f left right =
  match (left, right) with
  | ([], []) -> []
  | (x :: xs, y :: ys) -> let z = f x y in z :: list__map2 f xs ys
  | _ -> fail
let rec list__fold_left2 f total left right =
  match (left, right) with
  | ([], []) -> total
  | (x :: xs, y :: ys) -> list__fold_left2 f (f total x y) xs ys
  | _ -> fail

let array__init n f =
  if n < 0 then fail
  else if n = 0 then [||]
  else let a = Array.make n (f 0) in for i = 1 to n - 1 do a.(i) <- f i done; a
let array__iter f a = for i = 0 to Array.length a - 1 do (f a.(i) : unit) done
let array__iteri f a = for i = 0 to Array.length a - 1 do (f i a.(i) : unit) done
let array__map f a = Array.init (Array.length a) (fun i -> f a.(i))
let array__mapi f a = Array.init (Array.length a) (fun i -> f i a.(i))
let array__copy a = Array.init (Array.length a) (fun i -> a.(i))
let array__append a b =
  let n = Array.length a in
  Array.init (n + Array.length b) (fun i -> if i < n then a.(i) else b.(i - n))
let array__sub a start n =
  if start < 0 || n < 0 || start +! n > Array.length a then fail else Array.init n (fun i -> a.(start + i))
let array__fill a start n x =
  if start < 0 || n < 0 || start +! n > Array.length a then fail
  else for i = start to start + n - 1 do a.(i) <- x done
let array__blit source from target onto n =
  if n < 0 || from < 0 || from +! n > Array.length source || onto < 0 || onto +! n > Array.length target then fail
  else if from < onto then for i = n - 1 downto 0 do target.(onto + i) <- source.(from + i) done
  else for i = 0 to n - 1 do target.(onto + i) <- source.(from + i) done
let array__fold_left f total a =
  let rec from i total = if i < Array.length a then from (i + 1) (f total a.(i)) else total in
  from 0 total
let array__fold_right f a total =
  let rec from i total = if i >= 0 then from (i - 1) (f a.(i) total) else total in
  from (Array.length a - 1) total
let array__exists p a = let rec from i = i < Array.length a && (p a.(i) || from (i + 1)) in from 0
let array__for_all p a = let rec from i = i >= Array.length a || (p a.(i) && from (i + 1)) in from 0
let array__mem (x : data) a = Array.exists (fun y -> y = x) a
let array__to_list a = Array.fold_right (fun x l -> x :: l) a []
let array__of_list l =
  match l with
  | [] -> [||]
  | first :: _ -> let a = Array.make (List.length l) first in List.iteri (fun i x -> a.(i) <- x) l; a
