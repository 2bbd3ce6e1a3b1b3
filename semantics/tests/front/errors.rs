//! Refusals name their cause and their place.

use plumbline_semantics::ErrorKind::{self, Syntax, Type, Unsupported};
use plumbline_semantics::{Options, load};

/// Each text marks the place of its error with `«` and `»`.
fn assert_refused(typed: bool, kind: ErrorKind, cases: &[(&str, &str)]) {
    for (marked, cause) in cases {
        let text = marked.replace(['«', '»'], "");
        let error = load(&text, &Options::default().with_types(typed)).expect_err(marked);
        let (start, end) = (error.span.start as usize, error.span.end as usize);
        assert_eq!(format!("{}«{}»{}", &text[..start], &text[start..end], &text[end..]), *marked, "{error}");
        assert!(error.kind == kind && error.message.contains(cause), "{marked}: {error:?}");
    }
}

#[test]
fn syntax_errors() {
    let cases = [
        ("let f ~«(»a as b) = 0", "expected a label"),
        ("let f ?a:«[»] () = 0", "a pattern in parentheses"),
        ("let x = 1 +«»\n", "expected an expression, found the end"),
        ("let x = «(»1 + 2", "never closed"),
        ("let x = if true «else» 2", "expected `then`, found `else`"),
        ("let x = 1 let y = 2 «in» y", "top-level `let`"),
        ("let x = 1 «(*» (* *)", "comment is never closed"),
        ("(* a «\"» *) 1", "string inside a comment"),
        ("let x = «\"»a", "string is never closed"),
        ("let«\u{A0}»x = 1", "no-break space"),
        ("let «é» = 1", "unexpected character 'é'"),
        ("let main (n «(*-:{v:Int v > 0}*)») = n", "has the form"),
        ("let main (n (*-:{v:Int | v > «}*)») = n", "expected an expression"),
        ("let main n = «(*-:{v:Int |» v > 0}*) n", "must follow a parameter"),
        ("let x = «4611686018427387905»", "outside the range"),
        ("let x = «0x8000_0000_0000_0000»", "outside the range"),
        ("let f a = (a.(0)) «<-» 1", "found `<-`"),
        ("let x = succ [@a] «1»", "found `1`"),
        ("let rec («a, b») = (1, 2)", "only bind a variable"),
    ];
    assert_refused(true, Syntax, &cases);
}

#[test]
fn unsupported_ocaml_is_named() {
    let cases = [
        ("let x = «1.5»", "floats"),
        ("let f (x : «float») = x", "floats"),
        ("let x = Printf.printf «\"%f\"»", "floats"),
        ("let f x = «`»A", "polymorphic variants"),
        ("let o = «object» end", "objects"),
        ("module F «(»X : sig end) = struct end", "functors"),
        ("module S = Set.Make «(»Int)", "functors"),
        ("«open Unix»", "`Unix`"),
        ("open List let f = let open Hashtbl in «iter»", "`Hashtbl.iter`"),
        ("let s = «Internal.Text []»", "`Internal.Text`"),
        ("let f () = let «exception» E in 1", "local exceptions"),
        ("let f s = Printf.printf «s»", "not string literals"),
        ("let f = Printf.sprintf «\"%ld\"»", "`%l`"),
        ("let r = ref «succ»", "cannot hold functions"),
        ("type t = { mutable f : int -> int } let r = «{ f = succ }»", "cannot hold functions"),
        ("let b = «Exit» < Not_found", "exceptions can be compared"),
        ("let b = «Stack.create ()» = Stack.create ()", "cannot be compared"),
        (
            "exception E module M = struct exception E end type t = E let n = try 1 with «E» -> 2",
            "several exceptions of one name",
        ),
        (
            "let f n c = let k = ref 0 in match n, c with (1 | 2 | 3 | 4 | 5), _ -> incr k; incr k; incr k
            | _, [| x |] when («c.(0) <- 1»; true) -> assert (x = 1) | _ -> ()",
            "after a pattern that reads a cell",
        ),
        (
            "let mk x = let a = [| x |] in (a, fun () -> a.(0)) let g, get = mk true
            let main «a» b = a.(0) <- b.(0); assert (get ())",
            "top-level array of another type",
        ),
        (
            "type 'a w = W of 'a ref * (unit -> 'a) let mk x = let r = ref x in W (r, fun () -> !r)
            let get (W (_, f)) = f () let w = mk true let main «r» s = r := !s; assert (get w)",
            "top-level array of another type",
        ),
        ("let f g = try g () with «Stack_overflow» -> 0", "`Stack_overflow`"),
        ("let f g = try g () with «Assert_failure (_, n, _)» -> n", "other than `_`"),
        ("let b = try «succ = pred» with _ -> false", "may compare functions"),
        ("let f r g = match r with { contents = 0 } when «g ()» -> 0 | { contents } -> contents", "guards"),
        ("let main (n (*-:{v:Int | «try 1 / v > 0 with _ -> true»}*)) = n", "handlers in preconditions"),
        ("«external f : int -> int = \"f\"»", "externals"),
        ("let main («e» : exn) = 0", "exceptions among the inputs"),
        ("type t = T of t let main («t» : t) = 0", "without a finite value"),
        ("type t = { mutable next : t } let main («t» : t) = 0", "without a finite value"),
        (
            "module M : sig type t val get : t -> int end = struct type t = int let get n = 1 / n end let main «t» = M.get t",
            "abstract types",
        ),
        ("let rec l = «1 :: l»", "recursive values"),
        ("let main «f» = f 1", "functions among the inputs"),
        ("let f («n (*-:{v:Int | v > 0}*)») = n let main = f", "preconditions other than"),
        ("let b = «[1]» == [1]", "`==`"),
        ("let b = compare «succ» succ", "cannot take functions"),
        ("let f x = «+» x", "prefix operators"),
        ("(* «'é'»\"' *) 1 (* \" *)", "encoding"),
        ("let f g = let [@a] («(), b») = (g 1, g 2) in b", "attributes on a local `let`"),
        ("let f g = let («(), b») = (g 1, g 2) [@@a] in b", "attributes on a local `let`"),
        ("let x = let y = 1 in y; [@a] «-»1", "attributes between `;` and a sign"),
        ("let x = 0 - let a = 1 in let b = 2 in b; «;» a", "a `;` that ends a `let`"),
        ("let f = fun a -> let b = 2 in b; «*» 3", "a `;` that ends a `let`"),
        ("let x = «((|>) : _)» 1 succ", "annotations on `|>`"),
        ("let f g = let rec a = «match g 1 with n -> (n, n)» and b = g 2 in b", "one `let rec`"),
        ("let f g = let rec a = «Fun.id (g 1, 1)» and b = g 2 in b", "one `let rec`"),
        ("let main (n (*-:{v:Int | «v > read_int ()»}*)) = n", "preconditions that draw"),
        ("let a = [|0|] let f n = a.(0) <- n; true let main (n (*-:{v:Int | «f v»}*)) = n", "may write"),
        (
            "let f = let a = [|0|] in fun n -> a.(0) <- n; true let main (n (*-:{v:Int | «f v»}*)) = n",
            "may write",
        ),
        ("let f g = let («a, 1») = if true then (g 1, 2) else (0, 0) in a", "write a `match`"),
        ("let a = [|true|] let main «b» x = b.(0) <- x; assert a.(0)", "could be a top-level array"),
    ];
    assert_refused(true, Unsupported, &cases);
    assert_refused(
        false,
        Unsupported,
        &[
            ("«\"a\"» = \"b\"", "without types"),
            ("print_int (if «\"a\"» = \"b\" then 0 else assert false)", "without types"),
            ("print_int (if «string_of_int 1» = string_of_int 2 then 0 else 1)", "without types"),
            ("failwith (let s = «\"a\"» in s)", "without types"),
            ("«1 == 1»", "without types"),
        ],
    );
}

#[test]
fn type_errors() {
    let cases = [
        ("let x = 1 + «true»", "this expression has type `bool` but `int` was expected"),
        ("let x = [1; «()»]", "`unit` but `int`"),
        ("let x = if true then «1»", "`int` but `unit`"),
        ("let f = function 0 -> 0 | «[]» -> 1", "this pattern has type `'a list`"),
        ("let f x = x «x»", "contain itself"),
        ("let x = «1» 2", "not a function"),
        ("let f x = x + 1 let y = «f» 1 2", "too many arguments"),
        ("let x = List.map succ [«true»]", "`bool` but `int`"),
        ("let f x = «f» x", "unbound variable `f`"),
        ("let x = «fail»", "unbound variable"),
        ("let x = «list__map»", "unbound variable"),
        ("let x = «A»", "unbound constructor"),
        ("let x = «Some»", "takes 1 argument"),
        ("let f (x : «list») = x", "takes 1 argument"),
        ("type t = A of «'a»", "not a parameter"),
        ("let main (n : int (*-:{v:Int | «v + 1»}*)) = n", "`int` but `bool`"),
    ];
    assert_refused(true, Type, &cases);
}

#[test]
fn physical_equality_on_a_polymorphic_input_is_refused() {
    // In OCaml it fails for `main [1] (List.map succ [0])`.
    let text = "let main x y = if x = y then assert (x == y)";
    assert!(load(text, &Options::default()).unwrap_err().message.contains("`==`"));
    assert!(load(&text.replace("main x", "main (x : int)"), &Options::default()).is_ok());
}
