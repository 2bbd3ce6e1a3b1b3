//! The shape of elaborated programs, which the analyses rely on.

use std::collections::HashSet;

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::{Expr, FailureKind, Label, MlType, Program, Var};
use plumbline_semantics::{Options, Order, load, load_definitions, parse_inputs};

/// The expressions form a tree, each variable has one binder and is used under it, and types are filled in.
pub fn assert_well_formed(program: &Program) {
    let mut children: Vec<Label> = program.labels().flat_map(|label| program[label].children()).collect();
    children.sort();
    assert!(children.into_iter().chain([program.root()]).eq(program.labels()), "not a tree");
    let mut binders = HashSet::new();
    let mut free: Vec<HashSet<Var>> = Vec::new();
    for label in program.labels() {
        let mut uses = HashSet::new();
        for child in program[label].children() {
            uses.extend(std::mem::take(&mut free[child.index()]));
        }
        let mut bound = Vec::new();
        match &program[label] {
            Expr::Variable(variable) => uses.extend([*variable]),
            Expr::Lambda { parameters, .. } => bound.extend(parameters),
            Expr::Let { variable, .. } => bound.push(*variable),
            Expr::LetRec { bindings, .. } => {
                assert!(bindings.iter().all(|binding| matches!(program[binding.1], Expr::Lambda { .. })));
                bound.extend(bindings.iter().map(|binding| binding.0));
            }
            Expr::Case { arms, .. } => bound.extend(arms.iter().flat_map(|arm| &arm.fields)),
            Expr::Apply { .. } => {
                let form = program.call_type(label).map(|call| program.ml_type(call.id()));
                let is_excused = form.is_none() && program.has_encodings();
                assert!(is_excused || matches!(form, Some(MlType::Arrow(..))) == program.is_typed());
            }
            _ => {}
        }
        for variable in bound {
            assert!(binders.insert(variable), "{} is bound twice", program.name(variable));
            let is_excused = !program.variables()[variable.index()].from_source && program.has_encodings();
            assert!(is_excused || program.variable_type(variable).is_some() == program.is_typed());
            uses.remove(&variable);
        }
        free.push(uses);
    }
    assert_eq!(free.pop(), Some(HashSet::new()), "not closed");
    assert_eq!(binders.len(), program.variables().len());
}

fn show(program: &Program, label: Label) -> String {
    let names =
        |variables: &[Var]| variables.iter().map(|&v| format!(" {}", program.name(v))).collect::<String>();
    let parts: Vec<String> =
        program[label].children().into_iter().map(|child| show(program, child)).collect();
    let head = match &program[label] {
        Expr::Integer(value) => value.to_string(),
        Expr::Variable(variable) => program.name(*variable).to_owned(),
        Expr::Let { variable, .. } => {
            return format!("let{} = {} in {}", names(&[*variable]), parts[0], parts[1]);
        }
        Expr::LetRec { bindings, .. } => {
            format!("rec{}", names(&Vec::from_iter(bindings.iter().map(|b| b.0))))
        }
        Expr::Lambda { parameters, .. } => format!("fun{} ->", names(parameters)),
        Expr::Apply { .. } => return format!("({})", parts.join(" ")),
        Expr::If { .. } => "if".to_owned(),
        Expr::Primitive { operator, .. } => format!("{operator:?}"),
        Expr::Construct { constructor, .. } => format!("{constructor:?}"),
        Expr::Case { arms, .. } => {
            let arms: Vec<_> =
                arms.iter().map(|arm| format!("{:?}{}", arm.constructor, names(&arm.fields))).collect();
            format!("case[{}]", arms.join(" | "))
        }
        other => format!("{other:?}"),
    };
    if parts.is_empty() { head } else { format!("({head} {})", parts.join(" ")) }
}

fn loaded(text: &str, options: Options) -> Program {
    let program = load(text, &options).unwrap();
    assert_well_formed(&program);
    program
}

fn core(text: &str) -> String {
    let program = loaded(text, Options::default());
    show(&program, program.root())
}

fn outcome(program: &Program, inputs: &str) -> Outcome {
    run(program, &Stimulus { inputs: parse_inputs(program, inputs).unwrap(), draws: vec![] }, 10_000)
}

#[test]
fn inputs_come_first_and_preconditions_as_early_as_they_can() {
    assert_eq!(
        core("let k = 3 let j = 4 let main (a (*-:{v:Int | v > 0}*)) (b:int) (*-:{w:Int | w = a + k}*) = a"),
        "let a = Input(0) in let b = Input(1) in (if (Compare(Greater) a 0) let k = 3 in \
         (if (Compare(Equal) b (Add a k)) let j = 4 in let main = (fun a b -> a) in (main a b) Reject) Reject)"
    );
}

#[test]
fn a_precondition_sees_inside_earlier_parameters() {
    let program = loaded("let main (a, b) = fun (c (*-:{v:Int | a < v && v < b}*)) -> c", Options::default());
    assert_eq!(outcome(&program, "(1, 3) 3"), Outcome::Rejected);
    assert!(matches!(outcome(&program, "(1, 3) 2"), Outcome::Value(_)));
}

#[test]
fn a_precondition_sees_arrays_as_main_does() {
    let text = "let a = [|0|] let () = a.(0) <- 5 let main (n (*-:{v:Int | v < a.(0)}*)) = n";
    assert!(matches!(outcome(&loaded(text, Options::default()), "4"), Outcome::Value(_)));
}

#[test]
fn only_the_last_main_counts() {
    let program = loaded("let main (a (*-:{v:Int | v > 0}*)) = a let main, _ = main, 0", Options::default());
    assert!(matches!(outcome(&program, "0"), Outcome::Value(_)));
}

#[test]
fn without_a_main_function_the_value_is_the_last_expression_or_main() {
    assert_eq!(core("1 + -2"), "(Add 1 -2)");
    assert_eq!(core("let x = 1 ;; x ;; let y = 2"), "let x = 1 in let it = x in let y = 2 in it");
    assert_eq!(core("let rec main = 1"), "let main = 1 in main");
    assert_eq!(core("let () = assert false"), "let _ = Fail(Assertion) in Unit");
}

#[test]
fn operands_are_named_only_where_order_matters() {
    assert_eq!(core("fun f x -> f (x + 1) (f x (x / 2))"), "(fun f x -> (f (Add x 1) (f x (Divide x 2))))");
    assert_eq!(core("fun f -> f 1 + f 2"), "(fun f -> let operand = (f 2) in (Add (f 1) operand))");
}

#[test]
fn the_papers_order_is_unary_and_adds_nothing() {
    let program =
        loaded("fun f x -> f (f x 1) (f x 2)", Options::default().with_types(true).with_order(Order::Papers));
    assert_eq!(show(&program, program.root()), "(fun f -> (fun x -> ((f ((f x) 1)) ((f x) 2))))");
    let program =
        loaded("(assert false) + 1 / 0", Options::default().with_types(true).with_order(Order::Papers));
    assert!(
        matches!(outcome(&program, ""), Outcome::Failure(failure) if failure.kind == FailureKind::Assertion)
    );
}

#[test]
fn matches_are_direct() {
    assert_eq!(
        core("fun a b -> match a, b with [], _ -> 0 | x :: _, true -> x | _, false -> 1"),
        "(fun a b -> (case[Nil | Cons x _] a 0 (if b x 1)))"
    );
    assert_eq!(
        core("fun (x :: _) y -> x"),
        "(fun matched -> (case[Cons x _] matched (fun y -> x) Fail(MissingCase)))"
    );
    assert_eq!(
        core("fun p -> let (a, b) = p in max a b"),
        "(fun p -> (case[Tuple(2) a b] p (if (Compare(GreaterEqual) a b) a b)))"
    );
}

#[test]
fn failures_are_placed_in_the_users_text() {
    for (text, place) in [
        ("let f x = 1; assert (x > 0); 2 ;; f 0", "assert (x > 0)"),
        ("1 + List.hd (List.tl [1])", "List.hd (List.tl [1])"),
        ("List.map List.hd [[]]", "List.hd"),
        ("1 + (2 - 1) / 0", "(2 - 1) / 0"),
    ] {
        let program = loaded(text, Options::default());
        let Outcome::Failure(failure) = outcome(&program, "") else { panic!("{text}") };
        let span = program.span(failure.label);
        assert_eq!(&text[span.start as usize..span.end as usize], place);
    }
}

#[test]
fn definitions_have_their_types() {
    let text =
        "type 'a t = A of 'a let rec f x = x and (g : int -> _) = fun n -> A (n, [f]) let a, _ = [|1|], 0
                let main apply = apply 1";
    let program = load_definitions(text, &Options::default()).unwrap();
    let typed =
        |&v| format!("{} : {}", program.name(v), program.show_type(program.variable_type(v).unwrap()));
    assert_eq!(
        Vec::from_iter(program.definitions().iter().map(typed)),
        ["f : 'a -> 'a", "g : int -> (int * ('a -> 'a) list) t", "a : int array", "main : (int -> 'a) -> 'a"]
    );
    assert!(program.inputs().is_empty());
}

#[test]
fn calls_at_one_type_share_a_number() {
    let program = loaded("let id x = x let twice x = id x ;; id 1; id true; id 2", Options::default());
    let calls: Vec<_> = program.labels().filter_map(|label| program.call_type(label)).collect();
    assert_eq!(Vec::from_iter(calls.iter().map(|call| call.polymorphic)), [true, false, false, false]);
    assert!(calls[1] == calls[3] && calls[1] != calls[2]);
}

#[test]
fn inputs_are_all_the_arguments_of_mains_type() {
    let text = "type t = A | B of int * bool let f _ (_ : t list) (_ : bool array) () (_ : _ option) = () let main = f";
    let program = loaded(text, Options::default());
    let written = "(-4) [A; B (-1, true)] [|false|] () (Some 3)";
    let inputs = parse_inputs(&program, written).unwrap();
    assert_eq!(Stimulus { inputs, draws: vec![] }.show_inputs(&program), written);
    let message = |text| parse_inputs(&program, text).unwrap_err().message;
    assert_eq!(
        message("1"),
        "the program takes 5 inputs (input1, input2, input3, input4, input5), but got 1"
    );
    assert_eq!(message("-1 [C] [||] () None"), "expected `A` or `B _` for the input `input2`");
    assert_eq!(message("(1 + 1) [] [||] () None"), "expected an integer for the input `input1`");
}

#[test]
fn untyped_inputs_are_the_written_parameters() {
    let text = "let main n (b : bool) () (u (*-:{v:Unit | unit}*)) = let f x = x x in f (fun _ y -> y)";
    let program = loaded(text, Options::default().with_types(false).with_order(Order::Ocaml));
    assert!(matches!(outcome(&program, "1 true () ()"), Outcome::Value(_)));
}

#[test]
fn the_pitfalls_load_in_every_mode() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/pitfalls")).unwrap();
    for entry in folder {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for (typed, order) in [(true, Order::Ocaml), (true, Order::Papers), (false, Order::Ocaml)] {
            assert!(
                !loaded(&text, Options::default().with_types(typed).with_order(order)).inputs().is_empty()
            );
        }
    }
}

#[test]
fn every_library_value_loads() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/load/resolve/prelude")).unwrap();
    let paths = files.map(|file| file.unwrap().path()).filter(|path| path.extension().unwrap() == "ml");
    let prelude: String = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let names =
        prelude.lines().filter_map(|line| line.strip_prefix("let rec ").or(line.strip_prefix("let ")));
    for name in names
        .filter_map(|rest| rest.split(' ').next())
        .filter(|&name| name != "(" && !name.starts_with("internal__"))
    {
        let name = match name.split_once("__") {
            Some((module, value)) => format!("{}{}.{value}", module[..1].to_uppercase(), &module[1..]),
            None => name.to_owned(),
        };
        // A program that looks at strings and exceptions reads more of the library.
        for rest in ["", r#";; try "a" = "b" with Exit -> true"#] {
            let options = Options::default().with_output(!rest.is_empty());
            assert_eq!(loaded(&format!("let it = {name} {rest}"), options).definitions().len(), 1);
        }
    }
}
