(* expect: unknown *)
(* Pavlinovic, Su and Wies (2021), section 7.3: the tables of hungry nest without end. *)
let rec hungry x = hungry
and loop f = loop (f ()) in
loop hungry
