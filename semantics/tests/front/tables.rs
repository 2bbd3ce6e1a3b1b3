//! The tables of the core. That of operators is checked against the machine, which does not read it.

use std::collections::BTreeSet;

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::{Effect, Expr, FailureKind, Former, Signature, Slot};
use plumbline_semantics::{Options, load};

/// Each operator, applied to `x`, `y` and `z`.
const USES: [&str; 15] = [
    "x + y",
    "x - y",
    "x * y",
    "x / y",
    "x mod y",
    "-x",
    "not x",
    "x < y",
    "List.length x",
    "Array.make x y",
    "Array.length x",
    "x.(y)",
    "x.(y) <- z",
    "Random.int x",
    "Random.bool ()",
];

/// Values, each with the slots that it fits. `@` is the content of an array.
const VALUES: [(&str, &[Slot]); 8] = [
    ("-1", &[Slot::Int, Slot::Element]),
    ("0", &[Slot::Int, Slot::Element]),
    ("2", &[Slot::Int, Slot::Element]),
    ("true", &[Slot::Bool, Slot::Element]),
    ("()", &[Slot::Unit, Slot::Element]),
    ("[1]", &[Slot::List]),
    ("Array.make 1 @", &[Slot::Array]),
    ("fun v -> v", &[]),
];

fn has_type(datum: &Datum, slot: Slot) -> bool {
    let former = match datum {
        Datum::Int(_) => Former::Int,
        Datum::Data(constructor, _) => constructor.row().former,
        Datum::List(_) => Former::List,
        Datum::Array(_) => Former::Array,
        Datum::Function => Former::Arrow,
    };
    match slot {
        Slot::Int => former == Former::Int,
        Slot::Bool => former == Former::Bool,
        Slot::Unit => former == Former::Unit,
        Slot::List => former == Former::List,
        Slot::Array => former == Former::Array,
        Slot::Element => former.is_scalar(),
        Slot::Comparable => true,
    }
}

/// The result of a use, then `x` before and after it, where `x`'s array holds `content`.
fn apply(text: &str, operands: &[usize], content: i32, draw: i32) -> Result<Vec<Datum>, FailureKind> {
    let value = |index: usize| VALUES[*operands.get(index).unwrap_or(&0)].0;
    let (x, y, z) = (value(0).replace('@', &content.to_string()), value(1), value(2));
    let source = format!("let x = {x} let y = {y} let z = {z} let r = {text} ;; (r, {x}, x)");
    let program = load(&source.replace('@', "7"), &Options::default().with_types(false)).unwrap();
    match run(&program, &Stimulus { inputs: vec![], draws: vec![draw.into()] }, 1_000) {
        Outcome::Value(Datum::Data(_, results)) => Ok(results),
        Outcome::Failure(failure) => Err(failure.kind),
        other => panic!("{source}: {other:?}"),
    }
}

fn signature(text: &str) -> Signature {
    let program = load(&format!("fun x y z -> {text}"), &Options::default()).unwrap();
    let row = |label| match program[label] {
        Expr::Primitive { operator, .. } => Some(operator.signature()),
        _ => None,
    };
    program.labels().find_map(row).unwrap()
}

#[test]
fn each_operator_has_the_type_the_failure_and_the_effect_of_its_row() {
    for text in USES {
        let row = signature(text);
        let (mut failures, mut effects) = (BTreeSet::new(), Vec::new());
        for number in 0..VALUES.len().pow(row.operands.len() as u32) {
            let digit = |position| number / VALUES.len().pow(position as u32) % VALUES.len();
            let operands = Vec::from_iter((0..row.operands.len()).map(digit));
            let fits = |(slot, &operand): (&Slot, &usize)| match slot {
                Slot::Comparable => VALUES[operand].1 == VALUES[operands[0]].1,
                _ => VALUES[operand].1.contains(slot),
            };
            let result = apply(text, &operands, 7, 0);
            let is_stuck = result == Err(FailureKind::WrongSort);
            assert_eq!(row.operands.iter().zip(&operands).all(fits), !is_stuck, "{text} on {operands:?}");
            failures.extend(result.clone().err().filter(|_| !is_stuck));
            let Ok([value, before, after]) = result.as_deref() else { continue };
            assert!(has_type(value, row.result), "{text} gives {value:?}");
            let differs = |content, draw| apply(text, &operands, content, draw).unwrap()[0] != *value;
            effects.extend(differs(6, 0).then_some(Effect::Read));
            effects.extend(differs(7, 1).then_some(Effect::Draw));
            effects.extend((before != after).then_some(Effect::Write));
            effects.extend(matches!(value, Datum::Array(_)).then_some(Effect::Allocate));
        }
        effects.dedup();
        assert_eq!(effects, Vec::from_iter(Some(row.effect).filter(|&it| it != Effect::None)), "{text}");
        assert_eq!(failures, BTreeSet::from_iter(row.failure), "{text}");
    }
}

#[test]
fn constructors_are_listed_by_tag_which_is_the_order_of_their_values() {
    let text =
        "type t = B of int | A | D of int | C ;; ((), (0, 0), [false; true], [[]; [0]], [A; C; B 0; D 0])";
    let program = load(text, &Options::default()).unwrap();
    let mut built = BTreeSet::new();
    for label in program.labels() {
        let Expr::Construct { constructor, fields } = &program[label] else { continue };
        assert_eq!(constructor.arity(), fields.len());
        built.insert(*constructor);
    }
    assert_eq!(built.len(), 11);
    for &constructor in &built {
        let row = constructor.row();
        let family = Vec::from_iter(row.former.constructors(program.variant_types()));
        assert_eq!(family[row.tag as usize], constructor);
        assert!(built.iter().filter(|other| other.same_family(constructor)).eq(&family), "{family:?}");
    }
}
