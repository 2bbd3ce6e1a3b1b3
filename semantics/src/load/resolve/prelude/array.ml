type 'a array__t = 'a array

let array__init n f =
  if n < 0 then fail (Invalid_argument "Array.init")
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
  if start < 0 || n < 0 || start +! n > Array.length a then fail (Invalid_argument "Array.sub")
  else Array.init n (fun i -> a.(start + i))
let array__fill a start n x =
  if start < 0 || n < 0 || start +! n > Array.length a then fail (Invalid_argument "Array.fill")
  else for i = start to start + n - 1 do a.(i) <- x done
let array__blit source from target onto n =
  if n < 0 || from < 0 || from +! n > Array.length source || onto < 0 || onto +! n > Array.length target
  then fail (Invalid_argument "Array.blit")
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
let array__of_seq s = Array.of_list (List.of_seq s)
let array__make_matrix rows columns x =
  if rows < 0 then Array.make rows [||] else Array.init rows (fun _ -> Array.make columns x)
let array__concat arrays = Array.of_list (List.concat_map Array.to_list arrays)
let array__memq x a = Array.exists (fun y -> y == x) a
let array__find_map f a =
  let rec from i = if i >= Array.length a then None else match f a.(i) with None -> from (i + 1) | found -> found in
  from 0
let array__find_opt p a = Array.find_map (fun x -> if p x then Some x else None) a
let array__fold_left_map f total a =
  let rec from i total made =
    if i >= Array.length a then (total, Array.of_list (List.rev made))
    else let (total, y) = f total a.(i) in from (i + 1) total (y :: made) in
  from 0 total []
let array__split a = (Array.map fst a, Array.map snd a)

let array__combine a b =
  if Array.length a <> Array.length b then fail (Invalid_argument "Array.combine")
  else Array.mapi (fun i x -> (x, b.(i))) a
let array__iter2 f a b =
  if Array.length a <> Array.length b then fail (Invalid_argument "Array.iter2: arrays must have the same length")
  else Array.iteri (fun i x -> f x b.(i)) a
let array__map2 f a b =
  if Array.length a <> Array.length b then fail (Invalid_argument "Array.map2: arrays must have the same length")
  else Array.mapi (fun i x -> f x b.(i)) a
let array__for_all2 p a b =
  let rec from i = i >= Array.length a || (p a.(i) b.(i) && from (i + 1)) in
  if Array.length a <> Array.length b then fail (Invalid_argument "Array.for_all2") else from 0
let array__exists2 p a b =
  let rec from i = i < Array.length a && (p a.(i) b.(i) || from (i + 1)) in
  if Array.length a <> Array.length b then fail (Invalid_argument "Array.exists2") else from 0

(* A heap sort in which a node has three children. It is not stable. *)
let array__sort order a =
  let n = Array.length a in
  let greatest_child size parent =
    let rec best i next =
      if next >= size || next > 3 * parent + 3 then i
      else best (if order a.(i) a.(next) < 0 then next else i) (next + 1) in
    best (3 * parent + 1) (3 * parent + 2) in
  let rec sink i x =
    if 3 * i + 1 >= n then a.(i) <- x
    else let child = greatest_child n i in
      if order a.(child) x > 0 then (a.(i) <- a.(child); sink child x) else a.(i) <- x in
  let rec vacate size i =
    if 3 * i + 1 >= size then i else let child = greatest_child size i in a.(i) <- a.(child); vacate size child in
  let rec rise i x =
    if i > 0 && order a.((i - 1) / 3) x < 0 then (a.(i) <- a.((i - 1) / 3); rise ((i - 1) / 3) x) else a.(i) <- x in
  for i = (n + 1) / 3 - 1 downto 0 do sink i a.(i) done;
  for size = n - 1 downto 1 do
    let x = a.(size) in a.(size) <- a.(0); rise (vacate size 0) x
  done

(* A merge sort that takes the right half first, and sorts up to five elements by insertion. It keeps each element
   where OCaml does, which shows if `order` raises or reads the array. *)
let array__stable_sort order a =
  let rec insert target first j x =
    if j > first && order target.(j - 1) x > 0 then (target.(j) <- target.(j - 1); insert target first (j - 1) x)
    else target.(j) <- x in
  let merge left left_end other right right_end target onto =
    let rec step i x j y d =
      if order x y <= 0 then begin
        target.(d) <- x;
        if i + 1 < left_end then step (i + 1) a.(i + 1) j y (d + 1) else Array.blit other j target (d + 1) (right_end - j)
      end else begin
        target.(d) <- y;
        if j + 1 < right_end then step i x (j + 1) other.(j + 1) (d + 1) else Array.blit a i target (d + 1) (left_end - i)
      end in
    step left a.(left) right other.(right) onto in
  let rec sort from n target onto =
    if n <= 5 then for i = 0 to n - 1 do insert target onto (onto + i) a.(from + i) done
    else halves from n target (onto + n / 2) target onto
  and halves from n other spare target onto =
    let rest = n - n / 2 in
    sort (from + n / 2) rest other spare;
    sort from (n / 2) a (from + rest);
    merge (from + rest) (from + n) other spare (spare + rest) target onto in
  let n = Array.length a in
  if n <= 5 then sort 0 n a 0 else halves 0 n (Array.make (n - n / 2) a.(0)) 0 a 0
let array__fast_sort order a = Array.stable_sort order a
