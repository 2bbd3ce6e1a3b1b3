type 'a option__t = 'a option

let option__some x = Some x
let option__get o = match o with Some x -> x | None -> fail (Invalid_argument "option is None")
let option__is_some o = match o with Some _ -> true | None -> false
let option__is_none o = match o with Some _ -> false | None -> true
let option__map f o = match o with Some x -> Some (f x) | None -> None
let option__bind o f = match o with Some x -> f x | None -> None
let option__iter f o = match o with Some x -> f x | None -> ()
let option__none = None
let option__value o ~default = match o with Some x -> x | None -> default
let option__join o = match o with Some inner -> inner | None -> None
let option__fold ~none ~some o = match o with Some x -> some x | None -> none
let option__equal same a b =
  Internal.alike a b;
  match (a, b) with (Some x, Some y) -> same x y | (None, None) -> true | _ -> false
let option__compare order a b =
  Internal.alike a b;
  match (a, b) with (Some x, Some y) -> order x y | (None, None) -> 0 | (None, _) -> -1 | _ -> 1
let option__to_result ~none o = match o with Some x -> Ok x | None -> Error none
let option__to_list o = match o with Some x -> [x] | None -> []
let option__to_seq o = List.to_seq (Option.to_list o)

type ('a, 'b) result__t = ('a, 'b) result

let result__ok x = Ok x
let result__error e = Error e
let result__value r ~default = match r with Ok x -> x | Error _ -> default
let result__get_ok r = match r with Ok x -> x | Error _ -> fail (Invalid_argument "result is Error _")
let result__get_error r = match r with Error e -> e | Ok _ -> fail (Invalid_argument "result is Ok _")
let result__bind r f = match r with Ok x -> f x | Error e -> Error e
let result__join r = match r with Ok inner -> inner | Error e -> Error e
let result__map f r = match r with Ok x -> Ok (f x) | Error e -> Error e
let result__map_error f r = match r with Ok x -> Ok x | Error e -> Error (f e)
let result__fold ~ok ~error r = match r with Ok x -> ok x | Error e -> error e
let result__iter f r = match r with Ok x -> f x | Error _ -> ()
let result__iter_error f r = match r with Error e -> f e | Ok _ -> ()
let result__is_ok r = match r with Ok _ -> true | Error _ -> false
let result__is_error r = match r with Ok _ -> false | Error _ -> true
let result__equal ~ok ~error a b =
  Internal.alike a b;
  match (a, b) with (Ok x, Ok y) -> ok x y | (Error x, Error y) -> error x y | _ -> false
let result__compare ~ok ~error a b =
  Internal.alike a b;
  match (a, b) with (Ok x, Ok y) -> ok x y | (Error x, Error y) -> error x y | (Ok _, _) -> -1 | _ -> 1
let result__to_option r = match r with Ok x -> Some x | Error _ -> None
let result__to_list r = match r with Ok x -> [x] | Error _ -> []

type ('a, 'b) either__t = Either__Left of 'a | Either__Right of 'b

let either__left x = Either.Left x
let either__right x = Either.Right x
let either__fold ~left ~right e = match e with Either.Left x -> left x | Either.Right x -> right x
let either__is_left e = match e with Either.Left _ -> true | Either.Right _ -> false
let either__is_right e = match e with Either.Left _ -> false | Either.Right _ -> true
let either__find_left e = match e with Either.Left x -> Some x | Either.Right _ -> None
let either__find_right e = match e with Either.Left _ -> None | Either.Right x -> Some x
let either__map ~left ~right e =
  match e with Either.Left x -> Either.Left (left x) | Either.Right x -> Either.Right (right x)
let either__map_left f e = Either.map ~left:f ~right:Fun.id e
let either__map_right f e = Either.map ~left:Fun.id ~right:f e
let either__iter ~left ~right e : unit = Either.fold ~left ~right e
let either__for_all ~left ~right e : bool = Either.fold ~left ~right e
let either__equal ~left ~right a b =
  Internal.alike a b;
  match (a, b) with
  | (Either.Left x, Either.Left y) -> left x y
  | (Either.Right x, Either.Right y) -> right x y
  | _ -> false
let either__compare ~left ~right a b =
  Internal.alike a b;
  match (a, b) with
  | (Either.Left x, Either.Left y) -> left x y
  | (Either.Right x, Either.Right y) -> right x y
  | (Either.Left _, _) -> -1
  | _ -> 1
