//! Inference from given qualifiers, without a solver.

use plumbline_abstract::domain::{Constraint, Dim, Domain, Linear, Predicates};
use plumbline_abstract::liquid::{self, Cases, Error, Inference, Qualifiers, Templates, Verdict};
use plumbline_semantics::{Options, load};

use crate::{example, program};

fn infer(text: &str, qualifiers: &str) -> Inference {
    let qualifiers = if qualifiers.is_empty() { Qualifiers::default() } else { qualifiers.parse().unwrap() };
    liquid::infer(&program(text), &qualifiers, &mut Cases::until(None))
}

#[test]
fn fib_needs_one_at_most_v() {
    let weak = infer(&example("fib.ml"), &example("fib-weak.qualifiers"));
    assert_eq!((weak.verdict, weak.alarms.len()), (Verdict::Unknown(Error::WeakQualifiers), 1));
    assert_eq!(infer(&example("fib.ml"), &example("fib.qualifiers")).verdict, Verdict::Safe);
}

#[test]
fn a_named_variable_matches_only_itself() {
    assert_eq!(infer(&example("sum.ml"), "n <= v").verdict, Verdict::Safe);
    assert_ne!(infer(&example("sum.ml"), "m <= v").verdict, Verdict::Safe);
}

/// Each program is safe with `{}` as `>=`, and fails with `>`.
#[test]
fn each_kind_of_value_is_refined() {
    let programs = [
        "let apply f x = f x let main n = if n >= 0 then apply (fun y -> assert (y {} 0)) n",
        "let swap (a, b) = (b, a) let main n = if n >= 0 then assert (fst (swap (-1, n)) {} 0)",
        "let rec up n = if n < 0 then [] else n :: up (n - 1)
         let main n = match up n with [] -> () | x :: _ -> assert (x {} 0)",
        "let rec copy l = match l with [] -> [] | x :: r -> x :: copy r
         let main (l : int list) = assert (List.length (copy l) {} List.length l)",
        "let find n = if n >= 0 then Some n else None
         let main n = match find n with Some x -> assert (x {} 0) | None -> ()",
        "let put a x = a.(0) <- x
         let main n = let a = Array.make 1 5 in if n >= 0 then put a n; assert (a.(0) {} 0)",
        "let id x = x let same = id let main n = if n >= 0 then assert (same n {} 0)",
        "let put r x = r := (x, [x])
         let main n = let r = ref (1, []) in if n >= 0 then put r n; assert (fst !r {} 0)",
        "type tree = Leaf | Node of tree * int * tree
         let rec depth t = match t with Leaf -> 0 | Node (l, x, _) -> if x > 0 then x else depth l
         let main t = assert (depth t {} 0)",
        "let id x = x let main n = if id (n >= 0) then assert (id n {} 0 || not (id true))",
        "let rec even n = if n <= 0 then 0 else odd (n - 1) and odd n = 1 + even n
         let main n = assert (even n {} 0)",
    ];
    for text in programs {
        let qualifiers = "0 <= v; v <= 0; 0 < v; * <= v; v <= *; v <= 0 || 0 <= *";
        assert_eq!(infer(&text.replace("{}", ">="), qualifiers).verdict, Verdict::Safe, "{text}");
        assert_eq!(infer(&text.replace("{}", ">"), qualifiers).alarms.len(), 1, "{text}");
    }
}

#[test]
fn a_failure_between_two_arguments_has_an_alarm() {
    let text = "let feed (f : int -> int -> int) = let _ = f 0 in ()
                let main () = feed (fun x -> assert (x > 0); fun y -> y)";
    assert_eq!(infer(text, "").alarms.len(), 1);
}

#[test]
fn what_goes_into_a_recursive_variant_may_be_used_in_any_way() {
    let wrap = "type 'a t = It of 'a | Wrap of 'a t let rec get t = match t with It x -> x | Wrap t -> get t";
    for text in [
        "let main () = get (Wrap (It (fun x -> assert (x > 0)))) 0",
        "let main () = let a = Array.make 1 1 in let b = get (It a) in
           if Array.length b > 0 then b.(0) <- 0; assert (a.(0) = 1)",
        "let main () = let f = get (It (fun x -> x + 1)) in ignore (f = f)",
    ] {
        assert_eq!(infer(&format!("{wrap} {text}"), "").alarms.len(), 1, "{text}");
    }
}

#[test]
fn an_assignment_that_is_too_strong_is_not_a_solution() {
    let Inference { system, assignment, .. } = infer(&example("sum.ml"), "n <= v");
    let prover = &mut Cases::until(None);
    assert_eq!(liquid::is_solution(&system, &assignment, prover), Ok(true));
    let wrong = "n < v".parse::<Qualifiers>().unwrap().instantiate(&system);
    assert_eq!(liquid::alarms(&system, &wrong, prover), Ok(Vec::new()));
    assert_eq!(liquid::is_solution(&system, &wrong, prover), Ok(false));
}

#[test]
fn programs_without_a_type_or_an_end_get_a_reason() {
    let untyped = |text| load(text, &Options::default().with_types(false)).unwrap();
    let reason = |text| liquid::constraints(&untyped(text), Templates::Recursive).err();
    assert_eq!(reason("let main n = n + true"), Some(Error::IllShaped));
    assert_eq!(reason("let main () = (fun x -> x x) (fun x -> x x)"), Some(Error::TooLarge));
}

#[test]
fn no_untyped_program_with_a_sort_error_is_safe() {
    for text in [
        "let main x = let l = x :: (fun y -> y) in 0",
        "let main x = let l = x :: (if x > 0 then [] else 1) in 0",
        "let cons a b = a :: b let main x = let l = cons x x in 0",
        "let main x = let a = Array.make 1 0 in a.(0) <- [x]",
        // The error lies in a function that is first called under a condition.
        "let f x = x + true let main x = if x > 0 then (if x > 1 then f x else 0) else 0",
    ] {
        let program = load(text, &Options::default().with_types(false)).unwrap();
        for templates in [Templates::PerDefinition, Templates::PerCall, Templates::Recursive] {
            assert_eq!(liquid::constraints(&program, templates).err(), Some(Error::IllShaped), "{text}");
        }
        assert_eq!(liquid::trace(&program, 2).err(), Some(Error::IllShaped), "{text}");
    }
}

#[test]
fn the_result_of_a_call_may_be_polymorphic() {
    let text = "let rec copy l = match l with [] -> [] | x :: r -> x :: copy r
                let none = copy []
                let main n = if n > 0 then assert (List.length (copy (n :: none)) {} List.length (copy (true :: none)))";
    assert_eq!(infer(&text.replace("{}", "="), "").verdict, Verdict::Safe);
    assert_eq!(infer(&text.replace("{}", "<"), "").alarms.len(), 1);
}

#[test]
fn the_parameters_of_an_unknown_have_distinct_names() {
    let text = "let rec f v'2 v (a, b) = if v > 0 then f v'2 (v - 1) (a, b) else a let main v = f v v (v, v)";
    for unknown in liquid::constraints(&program(text), Templates::Recursive).unwrap().unknowns {
        let names: std::collections::BTreeSet<_> = unknown.parameters.iter().map(|it| &it.name).collect();
        assert_eq!(names.len(), unknown.parameters.len(), "{unknown:?}");
    }
}

#[test]
fn a_long_chain_of_lets_is_proved() {
    let chain = "let x = x + 1 in ".repeat(3_000);
    assert_eq!(
        infer(&format!("let main x = if x >= 0 then ({chain} assert (x > 0))"), "").verdict,
        Verdict::Safe
    );
}

#[test]
fn qualifiers_are_read_or_refused_with_their_place() {
    let patterns = |text: &str| text.parse::<Qualifiers>().unwrap().patterns();
    assert_eq!(patterns("(* a comment *)\n# another\n2 * * <= v - *")[0].to_string(), "2 * x0 + x2 <= x1");
    assert_eq!(patterns("(* + 1 <= v) && not (v mod 2 = 0)").len(), 2);
    let deep = "(".repeat(10_000);
    for (text, line, column) in [("0 <= v\nv <= ", 2, 5), ("v * v > 0", 1, 7), ("v 1", 1, 3), (&deep, 1, 51)]
    {
        let error = text.parse::<Qualifiers>().unwrap_err();
        assert_eq!((error.line, error.column), (line, column), "{error}");
    }
}

#[test]
fn the_domain_joins_to_the_instances_that_hold_of_both() {
    let domain = Predicates::new(&"1 <= v; * <= v".parse().unwrap());
    let [x, y] = [Dim(3), Dim(8)].map(Linear::from);
    let point = |a: i64, b: i64| {
        domain
            .assume_all(&domain.top(), &[Constraint::equal(&x, &a.into()), Constraint::equal(&y, &b.into())])
    };
    let wanted =
        domain.assume_all(&domain.top(), &[Constraint::at_most(&1.into(), &y), Constraint::at_most(&x, &y)]);
    let joined = domain.join(&point(0, 2), &point(5, 7));
    assert!(domain.leq(&joined, &wanted) && domain.leq(&wanted, &joined), "{joined:?}");
}
