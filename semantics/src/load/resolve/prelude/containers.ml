(* Each is a reference to a list, whose first element is the latest. *)
type buffer__t = Internal__Buffer of int list ref
type 'a stack__t = Internal__Stack of 'a list ref
type 'a queue__t = Internal__Queue of 'a list ref
type ('a, 'b) hashtbl__t = Internal__Table of ('a * 'b) list ref

let buffer__create (_ : int) = Internal.Buffer (ref [])
let buffer__length (Internal.Buffer r) = List.length !r
let buffer__clear (Internal.Buffer r) = r := []
let buffer__reset b = Buffer.clear b
let buffer__add_char (Internal.Buffer r) (Internal.Char n) = r := n :: !r
let buffer__add_string (Internal.Buffer r) (Internal.Text l) = r := List.rev_append l !r
let buffer__contents (Internal.Buffer r) = Internal.Text (List.rev !r)
let buffer__add_buffer b other = Buffer.add_string b (Buffer.contents other)

exception Stack__Empty

let stack__create () = Internal.Stack (ref [])
let stack__push x (Internal.Stack r) = r := x :: !r
let stack__top_opt (Internal.Stack r) = match !r with [] -> None | x :: _ -> Some x
let stack__pop_opt (Internal.Stack r) = match !r with [] -> None | x :: rest -> r := rest; Some x
let stack__top s = match Stack.top_opt s with Some x -> x | None -> fail Stack.Empty
let stack__pop s = match Stack.pop_opt s with Some x -> x | None -> fail Stack.Empty
let stack__length (Internal.Stack r) = List.length !r
let stack__is_empty s = Stack.length s = 0
let stack__clear (Internal.Stack r) = r := []
let stack__copy (Internal.Stack r) = Internal.Stack (ref !r)
let stack__iter f (Internal.Stack r) = List.iter f !r
let stack__fold f total (Internal.Stack r) = List.fold_left f total !r

exception Queue__Empty

let queue__create () = Internal.Queue (ref [])
let queue__add x (Internal.Queue r) = r := x :: !r
let queue__push x q = Queue.add x q
let queue__peek_opt (Internal.Queue r) = match List.rev !r with [] -> None | x :: _ -> Some x
let queue__take_opt (Internal.Queue r) = match List.rev !r with [] -> None | x :: rest -> r := List.rev rest; Some x
let queue__peek q = match Queue.peek_opt q with Some x -> x | None -> fail Queue.Empty
let queue__take q = match Queue.take_opt q with Some x -> x | None -> fail Queue.Empty
let queue__top q = Queue.peek q
let queue__pop q = Queue.take q
let queue__length (Internal.Queue r) = List.length !r
let queue__is_empty q = Queue.length q = 0
let queue__clear (Internal.Queue r) = r := []
let queue__copy (Internal.Queue r) = Internal.Queue (ref !r)

(* Without the functions whose result depends on the hash. *)
let hashtbl__create (_ : int) = Internal.Table (ref [])
let hashtbl__add (Internal.Table r) key value = r := (key, value) :: !r
let hashtbl__remove (Internal.Table r) key = r := List.remove_assoc key !r
let hashtbl__replace (Internal.Table r) key value = r := (key, value) :: List.remove_assoc key !r
let hashtbl__find (Internal.Table r) key = List.assoc key !r
let hashtbl__find_opt (Internal.Table r) key = List.assoc_opt key !r
let hashtbl__find_all (Internal.Table r) (key : data) = List.filter_map (fun (k, v) -> if k = key then Some v else None) !r
let hashtbl__mem (Internal.Table r) key = List.mem_assoc key !r
let hashtbl__length (Internal.Table r) = List.length !r
let hashtbl__clear (Internal.Table r) = r := []
let hashtbl__reset table = Hashtbl.clear table
let hashtbl__copy (Internal.Table r) = Internal.Table (ref !r)
