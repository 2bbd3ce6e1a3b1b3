(* expect: safe *)
(* An account is a tuple: its owner, its balance and its limit. *)
let deposit amount (owner, balance, limit) = (owner, balance + amount, limit)

let withdraw amount account =
  let (_, balance, limit) = account in
  if balance - amount < limit then None else Some (deposit (- amount) account)

let rec save months account =
  if months <= 0 then account else save (months - 1) (deposit 10 account)
