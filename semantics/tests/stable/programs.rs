//! Core programs as terms.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::stable::{Translation, evaluate};
use plumbline_semantics::{Options, load};

use super::*;

/// The value of `main ()`, as a term.
fn value(text: &str) -> String {
    let program = load(text, &Options::default()).unwrap();
    let translation = Translation::new(&program);
    let inputs = translation.substitution(&[Datum::UNIT], &mut world()).unwrap();
    evaluate(&translation.term().close(&inputs).unwrap(), &mut world()).unwrap().to_string()
}

#[test]
fn tuples_and_variants_are_nested_pairs_and_sums() {
    assert_eq!(value("let main () = (1, true, None)"), "(1, ((Inj2 ()), (Inj1 ())))");
    assert_eq!(
        value("type t = A | B | C of int * int let main () = [A; B; C (1, 2)]"),
        "((Inj1 ()) :: ((Inj2 (Inj1 ())) :: ((Inj2 (Inj2 (1, 2))) :: [])))"
    );
}

#[test]
fn mutual_recursion_needs_only_one_fixed_point() {
    let parity = "let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)";
    assert_eq!(value(&format!("{parity} let main () = (even 7, odd 7)")), "((Inj1 ()), (Inj2 ()))");
}

#[test]
fn parameters_get_their_types() {
    let program = load("let first (p : bool * unit) = p let main () = ()", &Options::default()).unwrap();
    let translation = Translation::new(&program);
    let function = translation.term().subterms().find(|term| term.parameter_type().is_some()).unwrap();
    assert!(function.arguments(&mut world()).0.len() > 1);
    assert!(matches!(translation.type_of(program.definitions()[0]), Some(Type::Function(_))));
}
