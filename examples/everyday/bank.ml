(* expect: safe *)
type account = { owner : string; mutable balance : int; mutable limit : int }
type point = { x : int; y : int }
exception Short of int

let deposit amount account = account.balance <- account.balance + amount
let shift by p = { p with x = p.x + by }
let take amount stock = if amount > stock then raise (Short (amount - stock)) else stock - amount

let main (n : int) (stock : int) (a : account) (p : point) =
  deposit n a;
  assert ((shift n p).y = p.y);
  assert ((try take n stock with Short missing -> missing) >= 0)
