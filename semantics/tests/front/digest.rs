//! The digests that the first release wrote into certificates. None may ever change.

use std::collections::HashSet;
use std::mem::discriminant;

use plumbline_semantics::program::Expr;
use plumbline_semantics::syntax::tree::{File, ItemKind, Term};
use plumbline_semantics::{ErrorKind, Int, Options, load, load_file, load_tree, syntax};

/// Each line is a digest, `typed` or `untyped`, and a program.
const RELEASED: &str = include_str!("digest.txt");

#[test]
fn every_construct_keeps_its_released_digest() {
    let (mut forms, mut operators, mut constructors) = (HashSet::new(), HashSet::new(), HashSet::new());
    for line in RELEASED.lines() {
        let [digest, mode, text] = Vec::from_iter(line.splitn(3, ' '))[..] else { panic!("{line}") };
        let program = load(text, &Options::default().with_types(mode == "typed")).unwrap();
        assert_eq!(format!("{:016x}", program.digest()), digest, "{text}");
        for expr in program.labels().map(|label| &program[label]) {
            forms.insert(discriminant(expr));
            match expr {
                Expr::Primitive { operator, .. } => operators.extend([*operator]),
                Expr::Construct { constructor, .. } => constructors.extend([discriminant(constructor)]),
                _ => {}
            }
        }
    }
    assert_eq!((forms.len(), operators.len(), constructors.len()), (13, 20, 6));
}

/// Only a tree can hold these literals.
#[test]
fn long_integers_keep_their_released_digests() {
    let power = |base: u8, exponent| Int::from(base).pow(exponent);
    for (value, digest) in [
        (power(2, 128) - 1, 0x50c8_e1eb_61c8_633f),
        (power(2, 128), 0xdb83_a791_2259_1d40),
        (-power(2, 128), 0xb838_0319_6167_145b),
        (power(10, 61) + 7, 0x9916_6b23_983a_5d16),
        (power(10, 50) - 1, 0x46dd_c01b_ecc5_c208),
    ] {
        let file = File { items: vec![ItemKind::Term(Term::integer(value)).into()] };
        assert_eq!(load_file(&file, &Options::default()).unwrap().digest(), digest, "{file}");
    }
}

#[test]
fn the_public_tree_holds_each_released_program_and_no_later_form() {
    for line in RELEASED.lines() {
        let [digest, mode, text] = Vec::from_iter(line.splitn(3, ' '))[..] else { panic!("{line}") };
        let tree = syntax::parse(&syntax::parse(text).unwrap().to_string()).unwrap();
        let program = load_tree(&tree, &Options::default().with_types(mode == "typed")).unwrap();
        assert_eq!(format!("{:016x}", program.digest()), digest, "{text}");
    }
    for text in ["type r = { x : int }", "let c = 'c'", "let n = try 1 with _ -> 2", "module M = struct end"]
    {
        assert_eq!(syntax::parse(text).unwrap_err().kind, ErrorKind::Unsupported, "{text}");
        assert!(load(text, &Options::default()).is_ok(), "{text}");
    }
}

#[test]
fn a_digest_tells_apart_what_only_the_side_tables_do() {
    let digest = |text: &str| load(text, &Options::default()).unwrap().digest();
    let within =
        |leaf| digest(&format!("type t = A of u and u = B of t | C of {leaf} let main (t : t) = ()"));
    assert_ne!(within("int"), within("bool"));
    let children = |field| digest(&format!("type t = A | B of {field} let x = A"));
    assert_ne!(children("t * int"), children("int * t"));
}
