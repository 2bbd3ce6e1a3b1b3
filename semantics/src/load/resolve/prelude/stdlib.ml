(* The library. Each use of a value gets its own copy, placed at the use. Functions call their arguments, and
   raise, in the same order as those of OCaml 4.13's standard library.

   `list__map` defines `List.map`. No program can name what is in `Internal`, or these:

   `fail e`         raises `e`. In a program that looks at no exception, `e` is not read.
   `spelled s`      is `s`. In a program that looks at no string, `s` is not read.
   `printed s`      prints `s`. Unless the output is asked for, `s` is not read.
   `out_of_bounds`  fails as an array's index does.
   `never`          is a branch that no run takes.
   `coin`           draws a boolean.
   `+!`, `*!`, `/!` do not wrap, even on OCaml's integers.
   `data`           is any type without functions.

   A program keeps its certificates only while the values that it uses keep their core. *)

type 'a option = None | Some of 'a
type ('a, 'b) result = Ok of 'a | Error of 'b
type 'a ref = { mutable contents : 'a }
type out_channel = Internal__Stdout | Internal__Stderr
type internal__place = Internal__Place of int

(* Only the sequences of what cannot change, so it does not matter when they are read. *)
type 'a seq__t = Internal__Sequence of 'a list

exception Not_found
exception Exit
exception Division_by_zero
exception End_of_file
exception Failure of string
exception Invalid_argument of string
exception Assert_failure of Internal.place
exception Match_failure of Internal.place
exception Internal__Exit of int

let raise (e : exn) = fail e
let raise_notrace (e : exn) = fail e
let failwith (message : string) = fail (Failure message)
let invalid_arg (message : string) = fail (Invalid_argument message)
let exit status = let e = Internal.Exit status in fail e

let print_int (n : int) = printed (string_of_int n)
let print_char (c : char) = printed (String.make 1 c)
let print_string (s : string) = printed s
let print_endline (s : string) = printed (s ^ "\n")
let print_newline () = printed "\n"
let prerr_int (_ : int) = ()
let prerr_char (_ : char) = ()
let prerr_string (_ : string) = ()
let prerr_endline (_ : string) = ()
let prerr_newline () = ()
let stdout = Internal.Stdout
let stderr = Internal.Stderr
let output_string (channel : out_channel) (s : string) = printed (match channel with Internal.Stdout -> s | _ -> "")
let output_char channel c = output_string channel (String.make 1 c)
let flush (_ : out_channel) = ()
let flush_all () = ()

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
(* Gives two values one type, where OCaml's interface says so and the code does not. *)
let internal__alike a b = ignore (if true then a else b)
let rec ( @ ) front back = match front with [] -> back | x :: rest -> x :: (rest @ back)
let ( ~- ) n = -n
let ( ~+ ) (n : int) = n

(* On integers of any size, in two's complement. As on the machines that OCaml runs on, a shift counts modulo 64. *)
let internal__half n = if n >= 0 then n / 2 else (n + 1) / 2 - 1
let internal__power k =
  let rec double k n = if k = 0 then n else double (k - 1) (n *! 2) in
  let power = double ((k mod 64 + 64) mod 64) 1 in
  if power > 0 then power else never
let internal__unsigned n = if n >= 0 then n else n +! max_int +! max_int +! 2
let rec internal__both a b =
  if a = 0 || b = -1 then a
  else if b = 0 || a = -1 then b
  else 2 * internal__both (Internal.half a) (Internal.half b) + if a mod 2 <> 0 && b mod 2 <> 0 then 1 else 0

(* An analysis learns the bounds from this test, which always holds. *)
let ( land ) a b =
  let n = Internal.both a b in if (a < 0 || (0 <= n && n <= a)) && (b < 0 || (0 <= n && n <= b)) then n else never
let lnot n = -1 - n
let ( lor ) a b = a + (b - (a land b))
let ( lxor ) a b = let shared = a land b in (a - shared) + (b - shared)
let internal__floor n power = if n >= 0 then n / power else (n + 1) / power - 1
let ( lsl ) n k = n * Internal.power k
let ( asr ) n k = Internal.floor n (Internal.power k)
let ( lsr ) n k = if k mod 64 = 0 then n else Internal.unsigned n / Internal.power k

type int__t = int
let int__abs n = abs n
let int__succ n = n + 1
let int__pred n = n - 1
let int__min (a : int) b = min a b
let int__max (a : int) b = max a b
let int__equal (a : int) b = a = b
let int__compare (a : int) b = compare a b
let int__zero = 0
let int__one = 1
let int__minus_one = -1
let int__max_int = max_int
let int__min_int = min_int
let int__logand a b = a land b
let int__logor a b = a lor b
let int__logxor a b = a lxor b
let int__lognot n = lnot n
let int__shift_left n k = n lsl k
let int__shift_right n k = n asr k
let int__shift_right_logical n k = n lsr k
let int__to_string n = string_of_int n
let sys__int_size = 63
let sys__word_size = 64
let sys__opaque_identity x = x

type bool__t = bool
let bool__equal (a : bool) b = a = b
let bool__compare (a : bool) b = compare a b
let bool__to_string b = string_of_bool b
let bool__to_int b = if b then 1 else 0
let fun__id x = x
let fun__const x _ = x
let fun__flip f a b = f b a
let fun__negate p x = not (p x)
