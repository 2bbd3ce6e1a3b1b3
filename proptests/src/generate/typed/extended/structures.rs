//! Recursive types: their declarations, their values, and recursion over those.

use plumbline_semantics::syntax::tree::{Case, Pattern, Term, TermKind};

use super::families::{Family, Field, Kind, Name, PARAMETER};
use crate::generate::build::{call, construct, lambda};
use crate::generate::typed::Generator;
use crate::generate::typed::functions::Signature;
use crate::generate::typed::patterns::variant;
use crate::generate::typed::scope::Entry;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature};

/// A literal has at most this many constructors with children, one inside the other.
const NESTING: usize = 2;

/// The types of a group, each with names for its constructors and for its fields.
const MEMBERS: [(&str, [&str; 4], [&str; 3]); 2] = [
    ("tree", ["Leaf", "Node", "Fork", "Tip"], ["mark", "next", "below"]),
    ("forest", ["Bare", "Grove", "Copse", "Stump"], ["weight", "first", "others"]),
];

impl Generator<'_, '_> {
    /// Declares one recursive type, or two that hold each other.
    pub(super) fn recursive_group(&mut self) {
        let count = 1 + usize::from(self.sometimes(Feature::MutualRecursion, 70));
        if count > 1 {
            self.note(Construct::MutualTypes);
        }
        let parameters = usize::from(self.choices.chance(40));
        let last = if self.sometimes(Feature::Records, 35) { Kind::Record } else { Kind::Variant };
        let name = |member: usize| Name {
            is_recursive: true,
            ..Name::new(MEMBERS[member].0, if member + 1 == count { last } else { Kind::Variant })
        };
        let ty = |member: usize| Ty::Named(name(member % count), vec![PARAMETER; parameters].into());
        let group = (0..count).map(|member| {
            let (name, children) = (name(member), [ty(member + 1), ty(member)]);
            let (constructors, fields) = match name.kind {
                Kind::Record => (vec![], self.recursive_fields(member, &children, parameters)),
                _ => (self.recursive_constructors(member, &children, parameters), vec![]),
            };
            Family { name, parameters, constructors, fields }
        });
        let group = group.collect();
        self.declare(group);
    }

    /// What a node holds besides its children.
    fn payload(&mut self, parameters: usize) -> Ty {
        if parameters > 0 && !self.choices.chance(20) {
            return PARAMETER;
        }
        Some(self.content_type(1)).filter(|ty| !self.holds_array(ty)).unwrap_or(Ty::Int)
    }

    fn child(&mut self, ty: &Ty) -> Ty {
        let forms = [
            (6, ty.clone()),
            (self.weight(Feature::Lists, 3), ty.clone().list()),
            (self.weight(Feature::Options, 2), ty.clone().option()),
        ];
        self.choices.weighted(&forms)
    }

    fn recursive_constructors(
        &mut self,
        member: usize,
        children: &[Ty; 2],
        parameters: usize,
    ) -> Vec<(&'static str, Option<Ty>)> {
        let names = &MEMBERS[member].1[..self.choices.pick(&[2, 2, 2, 3, 3, 4])];
        let constructors = names.iter().enumerate().map(|(tag, &name)| {
            let count = if tag % 3 == 0 { 0 } else { self.choices.pick(&[1, 2]) };
            let mut parts = Vec::from_iter(children[..count].iter().map(|ty| self.child(ty)));
            if self.choices.chance(if count == 0 { 45 } else { 75 }) {
                parts.insert(self.choices.below(count + 1), self.payload(parameters));
            }
            (name, if parts.len() > 1 { Some(Ty::Tuple(parts.into())) } else { parts.pop() })
        });
        constructors.collect()
    }

    /// No child is in a mutable field, so no value is cyclic.
    fn recursive_fields(&mut self, member: usize, children: &[Ty; 2], parameters: usize) -> Vec<Field> {
        let (names, payload) = (MEMBERS[member].2, self.payload(parameters));
        let is_mutable = payload != PARAMETER && self.choices.chance(40);
        let mut fields = vec![Field { name: names[0], ty: payload, is_mutable }];
        for (name, child) in names[1..].iter().zip(children).take(self.choices.pick(&[1, 1, 2])) {
            let ty = match self.child(child) {
                ty if ty.is_record() => ty.option(),
                ty => ty,
            };
            fields.push(Field { name, ty, is_mutable: false });
        }
        fields
    }

    /// The types of the recursive group, if it is declared.
    pub fn recursive_types(&self, element: &Ty) -> Vec<Ty> {
        let names = self.extended.families.iter().map(|family| family.name);
        names.filter(|name| name.is_recursive).map(|name| self.instance_of(name, element)).collect()
    }

    pub(super) fn recursive_value(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::RecursiveValue);
        let is_last = self.extended.nesting >= NESTING;
        let grows = !is_last && self.choices.plain_chance(if self.extended.nesting == 0 { 85 } else { 40 });
        self.extended.nesting += 1;
        let value = match ty.is_record() {
            true if grows => self.record(ty, size),
            true => {
                let fields = self.fields(ty).into_iter().map(|field| {
                    let value = match &field.ty {
                        Ty::Option(_) => construct("None", None),
                        Ty::List(_) => TermKind::List(vec![]).into(),
                        other => self.leaf(other),
                    };
                    (field.name.to_owned(), value)
                });
                TermKind::Record { base: None, fields: fields.collect() }.into()
            }
            false => {
                let mut constructors = self.constructors(ty);
                let tag = if grows { self.choices.between(1, constructors.len() - 1) } else { 0 };
                let (name, field) = constructors.swap_remove(tag);
                self.constructed(name, field, size)
            }
        };
        self.extended.nesting -= 1;
        value
    }

    /// A case for each form of `subject`, in which each child goes to the function of `group` for its type.
    pub fn structural_cases(&mut self, subject: &Ty, group: &[(Ty, Signature)], size: usize) -> Vec<Case> {
        self.note(Construct::Match);
        let (forms, ty) = (self.forms(subject), &group[0].1.result);
        let cases = (0..forms).map(|form| {
            let start = self.scope.len();
            let pattern = self.outermost(subject, form, &|generator, ty| match ty.holds_recursive() {
                true => Pattern::variable(generator.bind(ty)),
                false => generator.field(ty),
            });
            let children = (start..self.scope.len()).filter(|&index| self.scope[index].ty.holds_recursive());
            let body = self.over_children(&Vec::from_iter(children), group, size / forms);
            Case { pattern, guard: None, body: self.close(start, ty, body) }
        });
        cases.collect()
    }

    fn over_children(&mut self, children: &[usize], group: &[(Ty, Signature)], size: usize) -> Term {
        let ty = &group[0].1.result;
        match children {
            [] => {
                let base = self.term(ty, size / 2);
                self.perhaps_raising(base)
            }
            [last] => self.descend(*last, group, size),
            [first, others @ ..] => {
                let result = (self.descend(*first, group, 0), ty.clone());
                self.bind_in(result, ty, |generator| generator.over_children(others, group, size))
            }
        }
    }

    /// A term that recurs on what the variable at `index` holds. At size 0 it does no more.
    fn descend(&mut self, index: usize, group: &[(Ty, Signature)], size: usize) -> Term {
        let (value, held, start) = (self.mention(index), self.scope[index].ty.clone(), self.scope.len());
        let ty = &group[0].1.result;
        match &held {
            Ty::Option(child) => {
                let none = Case { pattern: variant("None", None), guard: None, body: self.leaf(ty) };
                let pattern = variant("Some", Some(Pattern::variable(self.bind(child))));
                let body = self.descend(start, group, size);
                let some = Case { pattern, guard: None, body: self.close(start, ty, body) };
                TermKind::Match(Box::new(value), vec![none, some]).into()
            }
            Ty::List(child) => {
                let first = self.leaf(ty);
                let parameters = vec![self.binder(ty), Pattern::variable(self.bind(child))];
                let body = self.descend(self.scope.len() - 1, group, size);
                call("List.fold_left", vec![lambda(parameters, self.close(start, ty, body)), first, value])
            }
            _ => match group.iter().find(|member| member.0 == held) {
                Some((_, callee)) if size > 0 => self.step(callee, vec![value], size),
                Some((_, callee)) => {
                    self.scope.push(Entry { leading: vec![value], most_uses: 1, ..callee.entry(&[]) });
                    let again = self.exact_call(start, 0);
                    self.close(start, ty, again)
                }
                None => self.leaf(ty),
            },
        }
    }
}
