//! The typing rules (AT Fig. 1), as a checker of derivations.

use plumbline_semantics::program::{FailureKind, Operator, Var};

use super::{Arrow, Equality, Member, Subtyping, Tag, Types, Typing, Union, Witness};
use crate::flows::term::{Term, signature};
use crate::flows::{Context, Curried, Demand, Node, Point, Rejection};

type Checked = Result<(), Rejection>;

/// Checks that a typing is a derivation of `[] ⊢ P : u`, and holds nothing else.
pub fn check_typing(program: &Curried<'_>, typing: &Typing) -> Checked {
    let mut rules = Rules::new(program, typing);
    let root = Node { point: program.root(), context: Context::TOP };
    let (mut pending, mut judgements, mut bindings) = (vec![root], 0, 0);
    while let Some(node) = pending.pop() {
        rules.derive(node.point, node)?;
        let term = program.term(node.point);
        pending.extend(term.parts().into_iter().map(|part| node.at(part)));
        judgements += 1;
        bindings += match (term, &typing.judgements[&node].witness) {
            (Term::Let { .. }, _) => 1,
            (Term::LetRec { bindings, .. }, _) => bindings.len(),
            (&Term::Function { body, .. }, &Witness::Function(_, t)) => {
                let tags = typing.types.domain(t);
                let addresses = tags.iter().filter_map(|k| typing.contexts.find(node.context, k));
                pending.extend(addresses.map(|context| Node { point: body, context }));
                tags.iter().len()
            }
            _ => 0,
        };
    }
    let whole = judgements == typing.judgements.len() && bindings == typing.bindings.len();
    root.rule("tree")(whole, "every judgement and binding is part of the derivation")
}

pub(in crate::flows) struct Rules<'a> {
    program: &'a Curried<'a>,
    pub(in crate::flows) typing: &'a Typing,
    types: &'a Types,
    pub(in crate::flows) subtyping: Subtyping<'a>,
    equality: Equality<'a, fn(Tag) -> Option<Tag>>,
}

impl<'a> Rules<'a> {
    pub(in crate::flows) fn new(program: &'a Curried<'a>, typing: &'a Typing) -> Self {
        let types = &typing.types;
        let equality = Equality::new(types, types, Some as fn(_) -> _);
        Self { program, typing, types, subtyping: Subtyping::new(types), equality }
    }

    /// Derives the type at `at` for the term at `term`, from that term's premises and witness. The
    /// two points differ only after a reduction step has moved a term to another label.
    pub(in crate::flows) fn derive(&mut self, term: Point, at: Node) -> Checked {
        let u = self.premise(at)?;
        self.premise(at.at(term))?;
        let witness = &self.typing.judgements[&at.at(term)].witness;
        match self.program.term(term) {
            other if other.outside_calculus().is_some() => {
                at.rule("data")(false, "the term is in the calculus")
            }
            Term::Variable(z) => {
                let below =
                    self.assumption(*z, at.context).is_some_and(|bound| self.subtyping.unions(bound, u));
                at.rule("var")(below, "A(z) ≤ u")
            }
            Term::Function { parameter, body } => self.function(at, u, witness, *parameter, *body),
            Term::Apply { function, argument } => self.application(at, u, witness, *function, *argument),
            Term::Constant(constant) => self.gives("con", at, u, Member::Base(constant.sort())),
            Term::Input(_, sort) => self.gives("con", at, u, Member::Base(*sort)),
            Term::Primitive { operator, operands } => self.primitive(at, u, *operator, operands),
            Term::If(demand, cases) => {
                self.needs("if", at, cases.scrutinee, *demand)?;
                cases.branches.iter().try_for_each(|branch| self.returns("if", at, u, branch.body))
            }
            Term::Let { variable, bound, body } => self.definitions(at, u, &[(*variable, *bound)], *body),
            Term::LetRec { bindings, body } => self.definitions(at, u, bindings, *body),
            other => {
                let stops = matches!(other, Term::Stop(kind) if *kind != Some(FailureKind::WrongSort));
                at.rule("stop")(stops, "the failure is not one of sorts")
            }
        }
    }

    // ANCHOR: function
    /// `[fun]`: the body is typed once for each arrow of the witness, which may be never.
    fn function(&mut self, at: Node, u: Union, witness: &Witness, x: Var, body: Point) -> Checked {
        let require = at.rule("fun");
        let &Witness::Function(q, t) = witness else { return require(false, "there is a witness (q : t)") };
        for Arrow { tags, parameter, result } in self.types.arrows(t) {
            require(
                tags.iter().len() == 1 && tags.all_below(self.typing.mementoes),
                "each arrow has one I-tag",
            )?;
            let Some(context) = tags.iter().find_map(|k| self.typing.contexts.find(at.context, k)) else {
                return require(false, "each arrow has a premise");
            };
            let assumed =
                self.assumption(x, context).is_some_and(|bound| self.equality.unions(bound, *parameter));
            require(assumed, "each premise gives the parameter the arrow's type")?;
            let derived = self.premise(Node { point: body, context })?;
            require(self.equality.unions(derived, *result), "each premise gives the body the arrow's type")?;
        }
        require(self.subtyping.member(Member::Function(q, t), u), "⋁(q : t) ≤ u")
    }

    /// `[app]`: every member of the operator's type is a function with the arrows that are used.
    fn application(
        &mut self,
        at: Node,
        u: Union,
        witness: &Witness,
        function: Point,
        argument: Point,
    ) -> Checked {
        let require = at.rule("app");
        let Witness::Apply(w) = witness else { return require(false, "there is a witness w") };
        let (members, u2) =
            (self.types.members(self.premise(at.at(function))?), self.premise(at.at(argument))?);
        let functions = members.iter().filter_map(Member::function);
        require(functions.clone().count() == members.len(), "the operator is a function")?;
        require(functions.clone().map(|f| f.0).eq(w.iter().map(|choice| choice.0)), "dom(w) = dom(u₁)")?;
        functions.zip(w).try_for_each(|((_, t), (_, tags))| {
            let arrow = Arrow { tags: tags.clone(), parameter: u2, result: u };
            require(self.subtyping.arrow(t, &arrow), "u₁.q ≤ ⋀(w(q) : u₂ → u)")
        })
    }
    // ANCHOR_END: function

    /// `[suc]`, for every operator.
    fn primitive(&mut self, at: Node, u: Union, operator: Operator, operands: &[Point]) -> Checked {
        let (demands, result) = signature(operator);
        if let Operator::Compare(_) = operator {
            let lefts = self.types.members(self.premise(at.at(operands[0]))?);
            let rights = self.types.members(self.premise(at.at(operands[1]))?);
            let alike = |left: &Member, right: &Member| {
                left == right || left.function().and(right.function()).is_some()
            };
            let comparable = lefts.iter().all(|left| rights.iter().all(|right| alike(left, right)));
            at.rule("suc")(comparable, "the operands are of one sort")?;
        }
        for (&operand, demand) in operands.iter().zip(demands) {
            self.needs("suc", at, operand, demand)?;
        }
        result.map_or(Ok(()), |sort| self.gives("suc", at, u, Member::Base(sort)))
    }

    fn definitions(&mut self, at: Node, u: Union, bindings: &[(Var, Point)], body: Point) -> Checked {
        for &(variable, bound) in bindings {
            let bound = self.premise(at.at(bound))?;
            let below =
                self.assumption(variable, at.context).is_some_and(|z| self.subtyping.unions(bound, z));
            at.rule("let")(below, "u₁ ≤ A(z)")?;
        }
        self.returns("let", at, u, body)
    }

    fn needs(&self, rule: &'static str, at: Node, operand: Point, demand: Demand) -> Checked {
        let members = self.types.members(self.premise(at.at(operand))?);
        let Demand::Base(sort) = demand else { return Ok(()) };
        at.rule(rule)(
            members.iter().all(|&member| member == Member::Base(sort)),
            "the operand has its base type",
        )
    }

    fn gives(&mut self, rule: &'static str, at: Node, u: Union, member: Member) -> Checked {
        at.rule(rule)(self.subtyping.member(member, u), "the base type is in u")
    }

    fn returns(&mut self, rule: &'static str, at: Node, u: Union, part: Point) -> Checked {
        let part = self.premise(at.at(part))?;
        at.rule(rule)(self.subtyping.unions(part, u), "each branch or body has a type below u")
    }

    fn premise(&self, node: Node) -> Result<Union, Rejection> {
        self.typing.type_of(node).ok_or(Rejection {
            node,
            rule: "tree",
            premise: "each premise has a judgement",
        })
    }

    /// `A(z)`, at an address.
    pub(in crate::flows) fn assumption(&self, variable: Var, address: Context) -> Option<Union> {
        let scope = self.typing.contexts.truncate(address, self.program.binder(variable).depth);
        self.typing.bindings.get(&(variable, scope)).copied()
    }
}
