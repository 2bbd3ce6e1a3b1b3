//! The figures and examples of Jhala and Majumdar.

use std::collections::BTreeSet;

use plumbline_abstract::domain::{Dim, Linear};
use plumbline_abstract::liquid::{self, Answer, Assignment, Cases, Formula, Prover, Qualifiers};
use plumbline_abstract::liquid::{Settings, System, Templates, Unrolled, Verdict};

use crate::{example, program, z3};

fn figure_4(templates: Templates) -> System {
    liquid::constraints(&program(&example("inc.ml")), templates).unwrap()
}

/// The clones of the paper's κ₄, the result of `dinc`, in the order of the calls.
fn results_of_dinc(unrolled: &Unrolled) -> Vec<usize> {
    let mut clones: Vec<_> = (0..unrolled.origins.len()).collect();
    clones.retain(|&clone| unrolled.system.unknowns[clone].name == "dinc.result");
    clones.sort_by_key(|&clone| unrolled.origins[clone]);
    clones
}

#[test]
fn example_1_constraints() {
    let system = figure_4(Templates::PerDefinition);
    let shown = system.clauses.iter().map(|clause| {
        let show = |formula: &Formula| formula.show(&|dim| format!("x{}", dim.0));
        let head = clause.defined().map_or(Formula::constant(false), |head| Formula::Unknown(head.clone()));
        let tag = if clause.defined().is_some_and(|head| head.site.is_some()) { " (tagged)" } else { "" };
        format!("{} => {}{tag}", show(&clause.body), show(&head))
    });
    let paper = [
        "k3(x1) => k4(x1, x1 + 1)",
        "k1(x0) => k3(x0) (tagged)",
        "k1(x0) && k4(x0, x2) => k2(x0, x2)",
        "true => k1(2) (tagged)",
        "k2(2, x3) => k1(3) (tagged)",
        "k2(2, x3) && k2(3, x4) && x3 + x4 <= 0 => false",
    ];
    assert_eq!(shown.collect::<Vec<_>>(), paper);
}

#[test]
fn example_2_clones() {
    let system = figure_4(Templates::PerCall);
    let tags = |name: &str| -> Vec<_> {
        system
            .unknowns
            .iter()
            .filter(|unknown| unknown.name == name)
            .map(|unknown| unknown.tag.clone())
            .collect()
    };
    let (inc, dinc) = (tags("inc.arguments"), tags("dinc.arguments"));
    let ([one], [two], zero) = (inc[0][..].try_into().unwrap(), inc[1][..].try_into().unwrap(), dinc[0][0]);
    assert_ne!(one, two);
    assert_eq!(dinc, [[zero, one], [zero, two]]);
    let defined: Vec<_> =
        system.clauses.iter().filter_map(|clause| Some(clause.defined()?.unknown)).collect();
    assert_eq!((defined.len(), defined.iter().collect::<BTreeSet<_>>().len()), (8, 8));
}

#[test]
#[ignore = "needs z3"]
fn example_3_trace_formula() {
    let satisfiable = |bound: &str| {
        let text = format!(
            "let dinc y = y + 1 let inc x = dinc x let main a = if a >= 2 then assert (inc a + inc 3 > {bound})"
        );
        let trace = liquid::trace(&program(&text), 0).unwrap();
        assert!(!trace.is_cut);
        trace.search(&mut z3(), 100_000).unwrap() != Answer::Unsatisfiable
    };
    assert_eq!(["0", "6", "7"].map(satisfiable), [false, false, true]);
    let figure_4 = liquid::trace(&program(&example("inc.ml")), 0).unwrap();
    assert_eq!(figure_4.formula, Formula::constant(false));
}

#[test]
fn example_4_partition() {
    let unrolled = figure_4(Templates::PerCall).unroll(0);
    let partition = unrolled.partition(results_of_dinc(&unrolled)[0], 100).unwrap();
    let shared = &partition.definition.dimensions() & &partition.uses.dimensions();
    assert_eq!(shared, BTreeSet::from([Dim(0), Dim(1)]));
    let [y, v] = [Dim(0), Dim(1)].map(Linear::from);
    let prover = &mut Cases::until(None);
    let facts = [Formula::equal(&v, &(&y + &1.into())), Formula::constant(false)];
    assert_eq!(prover.consequences(&partition.definition, &facts), Ok(vec![true, false]));
    assert_eq!(prover.refutes(&partition.uses), Ok(false));
    assert_eq!(prover.refutes(&Formula::all([partition.definition, partition.uses])), Ok(true));
}

#[test]
#[ignore = "needs z3"]
fn example_5_interpolants() {
    let (unrolled, solver) = (figure_4(Templates::PerCall).unroll(0), &mut z3());
    let Ok(Answer::Satisfiable(found)) = unrolled.interpolate(solver, 100_000) else {
        panic!("no interpolants")
    };
    let found: Vec<_> = found.into_iter().map(Option::unwrap).collect();
    let paper = (results_of_dinc(&unrolled)[0], Formula::less(&Dim(0).into(), &Dim(1).into()));
    for (pivot, interpolant) in found.iter().cloned().enumerate().chain([paper]) {
        let partition = unrolled.partition(pivot, 100).unwrap();
        assert_eq!(solver.refutes(&Formula::all([partition.definition, interpolant.negated()])), Ok(true));
        assert_eq!(solver.refutes(&Formula::all([interpolant, partition.uses])), Ok(true));
    }
    let assignment = Assignment(found.into_iter().map(|interpolant| vec![interpolant]).collect());
    assert_eq!(liquid::is_solution(&unrolled.system, &assignment, solver), Ok(true));
}

#[test]
fn example_5_qualifiers_prove_figure_4() {
    let qualifiers: Qualifiers = "v > x; v > y".parse().unwrap();
    let inference = liquid::infer(&program(&example("inc.ml")), &qualifiers, &mut Cases::until(None));
    assert_eq!(inference.verdict, Verdict::Safe);
}

#[test]
#[ignore = "needs z3"]
fn figures_1_and_4_are_proved_from_no_qualifiers() {
    for (name, templates) in [
        ("sum.ml", Templates::PerDefinition),
        ("sum.ml", Templates::Recursive),
        ("inc.ml", Templates::PerDefinition),
        ("inc.ml", Templates::PerCall),
    ] {
        let mut settings = Settings::default();
        settings.templates = templates;
        let inference = liquid::refine(&program(&example(name)), &settings, &mut z3());
        assert_eq!(inference.verdict, Verdict::Safe, "{name}");
        assert_eq!(inference.rounds.iter().map(|round| round.alarms).collect::<Vec<_>>(), [Some(1), Some(0)]);
    }
}

/// Fig. 5 would call this safe program unsafe: `loop` cuts every unrolling short of the assertion.
#[test]
#[ignore = "needs z3"]
fn no_new_qualifier_is_not_a_failure() {
    let text = "let rec loop i = if i < 1000 then loop (i + 1) else i let () = assert (loop 0 = 1000)";
    assert_eq!(liquid::refine(&program(text), &Settings::default(), &mut z3()).verdict, Verdict::Safe);
}

/// The template of `f` cannot mention `x`, so the cloned constraints have no solution.
#[test]
#[ignore = "needs z3"]
fn theorem_3_needs_more_than_cloned_constraints() {
    let program = program(
        "let call f = f ()
         let main () =
           let x = read_int () in
           let y = read_int () in
           assert (call (fun () -> x) + call (fun () -> y) = x + y)",
    );
    let solver = &mut z3();
    let cloned = liquid::constraints(&program, Templates::PerDefinition).unwrap().unroll(2);
    assert_eq!(cloned.interpolate(solver, 100_000), Ok(Answer::Unsatisfiable));
    assert_eq!(liquid::trace(&program, 2).unwrap().search(solver, 100_000), Ok(Answer::Unsatisfiable));
}
