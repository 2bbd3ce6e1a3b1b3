//! Formulas and Horn clauses as SMT-LIB text.

use std::fmt::{self, Display, Formatter};

use crate::domain::{Int, Linear, Nonlinear, Relation};
use crate::liquid::formula::{Application, Formula, Operation};
use crate::liquid::system::{Clause, System};

/// Displays what it wraps in SMT-LIB. `Dim(i)` is the integer `xi` or the boolean `pi`.
pub(super) struct Smt<'a, T>(pub &'a T);

fn list<'a, T: 'a>(out: &mut Formatter, head: &str, parts: impl IntoIterator<Item = &'a T>) -> fmt::Result
where
    Smt<'a, T>: Display,
{
    write!(out, "({head}")?;
    parts.into_iter().try_for_each(|part| write!(out, " {}", Smt(part)))?;
    out.write_str(")")
}

impl Display for Smt<'_, Int> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if *self.0 < Int::ZERO { write!(out, "(- {})", -self.0) } else { self.0.fmt(out) }
    }
}

impl Display for Smt<'_, Linear> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let terms = self.0.terms().iter().map(|(dim, factor)| match factor.is_one() {
            true => format!("x{}", dim.0),
            false => format!("(* {} x{})", Smt(factor), dim.0),
        });
        let constant = (!self.0.constant().is_zero()).then(|| Smt(self.0.constant()).to_string());
        match &*terms.chain(constant).collect::<Vec<_>>() {
            [] => out.write_str("0"),
            [only] => out.write_str(only),
            all => write!(out, "(+ {})", all.join(" ")),
        }
    }
}

impl Display for Smt<'_, Operation> {
    // ANCHOR: division
    /// SMT-LIB's remainder is never negative. On the dividend's magnitude it agrees with OCaml's.
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let [target, left, right] = [&self.0.target, &self.0.left, &self.0.right].map(Smt);
        let operator = match self.0.operator {
            Nonlinear::Multiply => return write!(out, "(= {target} (* {left} {right}))"),
            Nonlinear::Divide => "div",
            Nonlinear::Modulo => "mod",
        };
        let result =
            format!("(ite (>= {left} 0) ({operator} {left} {right}) (- ({operator} (- {left}) {right})))");
        write!(out, "(and (not (= {right} 0)) (= {target} {result}))")
    }
    // ANCHOR_END: division
}

impl Display for Smt<'_, Application> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let name = format!("k{}", self.0.unknown + 1);
        if self.0.arguments.is_empty() {
            out.write_str(&name)
        } else {
            list(out, &name, self.0.arguments.iter())
        }
    }
}

impl Display for Smt<'_, Formula> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.0 {
            _ if let Some(value) = self.0.as_constant() => value.fmt(out),
            Formula::Atom(atom) => {
                let expression = Smt(&atom.expression);
                match &atom.relation {
                    Relation::Zero => write!(out, "(= {expression} 0)"),
                    Relation::NonNegative => write!(out, "(>= {expression} 0)"),
                    Relation::NonZero => write!(out, "(not (= {expression} 0))"),
                    Relation::MultipleOf(modulus) => write!(out, "(= (mod {expression} {modulus}) 0)"),
                }
            }
            Formula::Operation(operation) => Smt(&**operation).fmt(out),
            Formula::Flag(dim) => write!(out, "p{}", dim.0),
            Formula::Unknown(application) => Smt(application).fmt(out),
            Formula::Not(inner) => write!(out, "(not {})", Smt(&**inner)),
            Formula::And(parts) => list(out, "and", parts.iter()),
            Formula::Or(parts) => list(out, "or", parts.iter()),
        }
    }
}

impl Display for Smt<'_, Clause> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let head = self.0.defined().map_or("false".to_owned(), |head| Smt(head).to_string());
        let variables: Vec<_> = self.0.dimensions().iter().map(|dim| format!("(x{} Int)", dim.0)).collect();
        // Some Horn solvers insist on a quantifier.
        let variables = if variables.is_empty() { "(unused Int)".to_owned() } else { variables.join(" ") };
        write!(out, "(assert (forall ({variables}) (=> {} {head})))", Smt(&self.0.body))
    }
}

impl Display for Smt<'_, System> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (index, unknown) in self.0.unknowns.iter().enumerate() {
            let names: Vec<_> = unknown.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
            let sorts = vec!["Int"; names.len()].join(" ");
            writeln!(
                out,
                "(declare-fun k{} ({sorts}) Bool) ; {}({})",
                index + 1,
                unknown.name,
                names.join(", ")
            )?;
        }
        self.0.clauses.iter().try_for_each(|clause| writeln!(out, "{}", Smt(clause)))
    }
}
