//! The types of a core program's variables, as [`Type`]s.
//!
//! The core keeps no annotations, so this is Hindley–Milner inference once more, on a program that is
//! known to be well typed. Variants are typed by their payloads, and every binding is generalised.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Type;
use crate::program::{Constructor, Expr, Label, Operator, Program, Sort, Var};

/// Inference gives up after this many visits to parts of types for each expression of the program.
const STEPS_PER_EXPRESSION: usize = 200;
/// A larger type is not written out.
const TYPE_SIZE: usize = 500;

#[derive(Clone, Copy, PartialEq)]
enum Head {
    Int,
    Array,
    Function,
    /// The family that has this first constructor. A variant has one part for each constructor.
    Data(Constructor),
}

#[derive(Clone)]
enum Node {
    /// A variable, with the depth of `let`s at which it was made.
    Unknown(u32),
    Same(usize),
    Known(Head, Rc<[usize]>),
}

struct Inference<'a> {
    program: &'a Program,
    nodes: Vec<Node>,
    /// The type of each variable, in which unknowns deeper than this level are generalised.
    schemes: Vec<Option<(usize, u32)>>,
    level: u32,
    steps: usize,
}

/// The type of each variable, by [`Var::index`]. There is none where it is too costly to find.
pub(super) fn variable_types(program: &Program) -> Vec<Option<Type>> {
    let schemes = vec![None; program.variables().len()];
    let steps = (program.labels().len() + TYPE_SIZE) * STEPS_PER_EXPRESSION;
    let mut inference = Inference { program, nodes: Vec::new(), schemes, level: 0, steps };
    let complete = program.is_typed() && inference.infer(program.root()).is_some();
    let export =
        |scheme: &Option<(usize, u32)>| inference.export(scheme.filter(|_| complete)?.0, &mut { TYPE_SIZE });
    inference.schemes.iter().map(export).collect()
}

impl Inference<'_> {
    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn unknown(&mut self) -> usize {
        self.add(Node::Unknown(self.level))
    }

    fn known(&mut self, head: Head, parts: &[usize]) -> usize {
        self.add(Node::Known(head, parts.into()))
    }

    fn resolve(&self, mut node: usize) -> usize {
        while let Node::Same(next) = self.nodes[node] {
            node = next;
        }
        node
    }

    fn visit(&mut self, node: usize) -> Option<(usize, Node)> {
        self.steps = self.steps.checked_sub(1)?;
        let root = self.resolve(node);
        if root != node {
            self.nodes[node] = Node::Same(root);
        }
        Some((root, self.nodes[root].clone()))
    }

    fn unify(&mut self, left: usize, right: usize) -> Option<()> {
        match (self.visit(left)?, self.visit(right)?) {
            ((left, _), (right, _)) if left == right => Some(()),
            ((unknown, Node::Unknown(level)), (other, _)) | ((other, _), (unknown, Node::Unknown(level))) => {
                self.lower(other, level, unknown)?;
                self.nodes[unknown] = Node::Same(other);
                Some(())
            }
            ((_, Node::Known(head, lefts)), (_, Node::Known(other, rights))) if head == other => {
                lefts.iter().zip(rights.iter()).try_for_each(|(&left, &right)| self.unify(left, right))
            }
            _ => None,
        }
    }

    /// Makes no unknown in `node` deeper than `level`, and fails if `forbidden` is among them.
    fn lower(&mut self, node: usize, level: u32, forbidden: usize) -> Option<()> {
        match self.visit(node)? {
            (node, Node::Unknown(own)) if node != forbidden => {
                self.nodes[node] = Node::Unknown(own.min(level))
            }
            (_, Node::Known(_, parts)) => {
                parts.iter().try_for_each(|&part| self.lower(part, level, forbidden))?
            }
            _ => return None,
        }
        Some(())
    }

    fn instantiate(
        &mut self,
        node: usize,
        level: u32,
        copies: &mut FxHashMap<usize, usize>,
    ) -> Option<usize> {
        let (node, content) = self.visit(node)?;
        if let Some(&copy) = copies.get(&node) {
            return Some(copy);
        }
        let copy = match content {
            Node::Unknown(own) if own > level => self.unknown(),
            Node::Known(head, parts) if !parts.is_empty() => {
                let parts = parts.iter().map(|&part| self.instantiate(part, level, copies));
                let parts = parts.collect::<Option<Vec<_>>>()?;
                self.known(head, &parts)
            }
            _ => node,
        };
        copies.insert(node, copy);
        Some(copy)
    }

    /// The type that a constructor builds, and the types of its fields.
    fn constructor(&mut self, constructor: Constructor) -> Option<(usize, Vec<usize>)> {
        let (first, count) = match constructor {
            Constructor::Bool(_) => (Constructor::Bool(false), 0),
            Constructor::Nil | Constructor::Cons => (Constructor::Nil, 1),
            Constructor::Variant(variant) => {
                let family = &self.program.variant_types()[variant.family as usize].constructors;
                (Constructor::Variant(family[0].1), family.len())
            }
            Constructor::Unit | Constructor::Tuple(_) => (constructor, constructor.arity()),
        };
        self.steps = self.steps.checked_sub(count)?;
        let parts: Vec<_> = (0..count).map(|_| self.unknown()).collect();
        let built = self.known(Head::Data(first), &parts);
        let fields = match constructor {
            Constructor::Cons => vec![parts[0], built],
            Constructor::Variant(variant) if variant.arity > 0 => vec![parts[variant.tag as usize]],
            Constructor::Tuple(_) => parts,
            _ => Vec::new(),
        };
        Some((built, fields))
    }

    /// The type of an operator's result, and the types of its operands.
    fn operator(&mut self, operator: Operator) -> (usize, Vec<usize>) {
        let (int, any) = (self.known(Head::Int, &[]), self.unknown());
        let bool = self.known(Head::Data(Constructor::Bool(false)), &[]);
        let array = self.known(Head::Array, &[any]);
        match operator {
            Operator::Not | Operator::RandomBool => (bool, vec![bool; operator.arity()]),
            Operator::Compare(_) => (bool, vec![any, any]),
            Operator::ListLength => (int, vec![self.known(Head::Data(Constructor::Nil), &[any])]),
            Operator::ArrayMake => (array, vec![int, any]),
            Operator::ArrayLength => (int, vec![array]),
            Operator::ArrayGet => (any, vec![array, int]),
            Operator::ArraySet => (self.known(Head::Data(Constructor::Unit), &[]), vec![array, int, any]),
            _ => (int, vec![int; operator.arity()]),
        }
    }

    fn sort(&mut self, sort: &Sort) -> Option<usize> {
        let (head, element) = match sort {
            Sort::Int => return Some(self.known(Head::Int, &[])),
            Sort::List(element) => (Head::Data(Constructor::Nil), element),
            Sort::Array(element) => (Head::Array, element),
            Sort::Data(constructors) => {
                let whole = self.unknown();
                for (constructor, sorts) in constructors {
                    let (built, fields) = self.constructor(*constructor)?;
                    self.unify(whole, built)?;
                    for (field, sort) in fields.into_iter().zip(sorts) {
                        let sort = self.sort(sort)?;
                        self.unify(field, sort)?;
                    }
                }
                return Some(whole);
            }
        };
        let element = self.sort(element)?;
        Some(self.known(head, &[element]))
    }

    fn expect(&mut self, label: Label, expected: usize) -> Option<()> {
        let actual = self.infer(label)?;
        self.unify(actual, expected)
    }

    fn applied(&mut self, (result, parts): (usize, Vec<usize>), operands: &[Label]) -> Option<usize> {
        operands.iter().zip(parts).try_for_each(|(&operand, part)| self.expect(operand, part))?;
        Some(result)
    }

    fn arrows(&mut self, arguments: &[usize], result: usize) -> usize {
        arguments.iter().rfold(result, |result, &argument| self.known(Head::Function, &[argument, result]))
    }

    fn monomorphic(&mut self, variable: Var) -> usize {
        let node = self.unknown();
        self.schemes[variable.index()] = Some((node, u32::MAX));
        node
    }

    /// Gives types to `variables` by `job`, one level deeper, and generalises them.
    fn generalised(
        &mut self,
        variables: &[Var],
        job: impl FnOnce(&mut Self, &[usize]) -> Option<()>,
    ) -> Option<()> {
        self.level += 1;
        let nodes: Vec<_> = variables.iter().map(|&variable| self.monomorphic(variable)).collect();
        job(self, &nodes)?;
        self.level -= 1;
        for (variable, node) in variables.iter().zip(nodes) {
            self.schemes[variable.index()] = Some((node, self.level));
        }
        Some(())
    }

    fn infer(&mut self, label: Label) -> Option<usize> {
        let program = self.program;
        match &program[label] {
            Expr::Integer(_) => Some(self.known(Head::Int, &[])),
            Expr::Fail(_) | Expr::Reject => Some(self.unknown()),
            Expr::Input(index) => self.sort(&program.inputs()[*index].sort),
            Expr::Variable(variable) => match self.schemes[variable.index()]? {
                (node, u32::MAX) => Some(node),
                (node, level) => self.instantiate(node, level, &mut FxHashMap::default()),
            },
            Expr::Lambda { parameters, body } => {
                let parameters: Vec<_> =
                    parameters.iter().map(|&parameter| self.monomorphic(parameter)).collect();
                let result = self.infer(*body)?;
                Some(self.arrows(&parameters, result))
            }
            Expr::Apply { function, arguments } => {
                let arguments =
                    arguments.iter().map(|&argument| self.infer(argument)).collect::<Option<Vec<_>>>()?;
                let result = self.unknown();
                let expected = self.arrows(&arguments, result);
                self.expect(*function, expected).map(|()| result)
            }
            Expr::Let { variable, bound, body } => {
                self.generalised(&[*variable], |this, nodes| this.expect(*bound, nodes[0]))?;
                self.infer(*body)
            }
            Expr::LetRec { bindings, body } => {
                let (variables, lambdas): (Vec<_>, Vec<_>) = bindings.iter().copied().unzip();
                self.generalised(&variables, |this, nodes| {
                    this.applied((0, nodes.to_vec()), &lambdas).map(drop)
                })?;
                self.infer(*body)
            }
            Expr::If { condition, consequent, alternative } => {
                let (bool, result) = (self.constructor(Constructor::Bool(true))?.0, self.unknown());
                self.applied((result, vec![bool, result, result]), &[*condition, *consequent, *alternative])
            }
            Expr::Primitive { operator, operands } => {
                let signature = self.operator(*operator);
                self.applied(signature, operands)
            }
            Expr::Construct { constructor, fields } => {
                let signature = self.constructor(*constructor)?;
                self.applied(signature, fields)
            }
            Expr::Case { scrutinee, arms, default } => {
                let variables: Vec<_> = arms.iter().flat_map(|arm| arm.fields.iter().copied()).collect();
                self.generalised(&variables, |this, nodes| {
                    let (whole, mut nodes) = (this.infer(*scrutinee)?, nodes.iter());
                    arms.iter().try_for_each(|arm| {
                        let (built, fields) = this.constructor(arm.constructor)?;
                        this.unify(whole, built)?;
                        fields
                            .into_iter()
                            .zip(&mut nodes)
                            .try_for_each(|(field, &node)| this.unify(node, field))
                    })
                })?;
                let result = self.unknown();
                let mut bodies = arms.iter().map(|arm| arm.body).chain(*default);
                bodies.try_for_each(|body| self.expect(body, result)).map(|()| result)
            }
        }
    }

    fn export(&self, node: usize, room: &mut usize) -> Option<Type> {
        *room = room.checked_sub(1)?;
        let node = self.resolve(node);
        let Node::Known(head, parts) = &self.nodes[node] else { return Some(Type::Variable(node as u32)) };
        let mut parts = parts.iter().map(|&part| self.export(part, room)).collect::<Option<Vec<_>>>()?;
        let nest = |parts: Vec<Type>, join: fn(Type, Type) -> Type| {
            parts.into_iter().rev().reduce(|rest, first| join(first, rest)).map(Rc::new)
        };
        Some(match *head {
            Head::Int => Type::Int,
            Head::Array => Type::Array(parts.pop()?.into()),
            Head::Function => Type::Function(Rc::new(parts.try_into().ok()?)),
            Head::Data(Constructor::Unit) => Type::Unit,
            Head::Data(Constructor::Nil | Constructor::Cons) => Type::List(parts.pop()?.into()),
            Head::Data(first @ Constructor::Bool(_)) => Type::Declared(first, Type::bool().into()),
            Head::Data(first @ Constructor::Tuple(_)) => Type::Declared(first, nest(parts, Type::pair)?),
            Head::Data(first @ Constructor::Variant(variant)) => {
                let family = &self.program.variant_types()[variant.family as usize].constructors;
                parts
                    .iter_mut()
                    .zip(family)
                    .filter(|(_, case)| case.1.arity == 0)
                    .for_each(|(part, _)| *part = Type::Unit);
                Type::Declared(first, nest(parts, Type::sum)?)
            }
        })
    }
}
