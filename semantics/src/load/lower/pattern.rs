//! One pattern at a time: taking a value apart, and testing whether it matches.

use super::Lowering;
use super::builder::Link;
use super::decision::Key;
use super::rewrite::Special;
use crate::limits::Depth;
use crate::load::resolved::{Pat, Shape};
use crate::program::{Arm, Comparison, Constructor, Expr, FailureKind, Label, MlType, Operator, Span, Var};
use crate::{Error, Int};

impl Lowering<'_> {
    pub(super) fn missing_case(&mut self, span: Span) -> Label {
        self.push(Expr::Fail(FailureKind::MissingCase), span)
    }

    /// A boolean: whether a value has a key that is no constructor.
    pub(super) fn has_key(&mut self, value: Var, key: &Key, span: Span) -> Label {
        let against = |this: &mut Self, comparison, literal: Int| {
            let own = if matches!(key, Key::Length(_) | Key::Cell) {
                this.length(value, span)
            } else {
                this.read(value, span)
            };
            let operands = [own, this.push(Expr::Integer(literal), span)];
            this.compare(comparison, operands, span)
        };
        match key {
            Key::Integer(literal) => against(self, Comparison::Equal, literal.clone()),
            Key::Length(length) => against(self, Comparison::Equal, (*length).into()),
            Key::Cell => against(self, Comparison::Greater, 0.into()),
            &Key::Range(from, to) => {
                let above = against(self, Comparison::GreaterEqual, from.into());
                let parts = [
                    above,
                    against(self, Comparison::LessEqual, to.into()),
                    self.constant(Constructor::Bool(false), span),
                ];
                self.choice(parts, span)
            }
            Key::Text(bytes) => {
                let operands = [self.read(value, span), self.text(bytes, span)];
                self.compare(Comparison::Equal, operands, span)
            }
            Key::Constructor(_) => unreachable!("a case tests a constructor"),
        }
    }

    /// Names the elements of an array that is known to have `key`. The test is for an analysis, which may not know.
    pub(super) fn elements(&mut self, array: Var, key: &Key, elements: &[Var], span: Span) -> Vec<Link> {
        let mut links = Vec::new();
        if !elements.is_empty() {
            links.push(Link::If {
                condition: self.has_key(array, key, span),
                otherwise: self.push(Expr::Reject, span),
            });
        }
        for (index, &element) in elements.iter().enumerate() {
            let operands = vec![self.read(array, span), self.push(Expr::Integer(index.into()), span)];
            let read = self.push(Expr::Primitive { operator: Operator::ArrayGet, operands }, span);
            self.special.insert(read, Special::Certain);
            links.push(Link::Let(element, read));
        }
        links
    }

    pub(super) fn note_refutable(&mut self, pattern: Pat) {
        let span = self.resolved[pattern].span;
        let is_part =
            self.refutable.last().is_some_and(|last| last.start <= span.start && span.end <= last.end);
        if self.resolved.exceptions.is_some() && !is_part && self.resolved.is_refutable(pattern) {
            self.refutable.push(span);
        }
    }

    /// Binds the names of `pattern` to the parts of `value`. Unless `may_fail`, the value is known to match.
    pub(super) fn destructure(
        &mut self,
        pattern: Pat,
        value: Var,
        may_fail: bool,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(), Error> {
        let resolved = self.resolved;
        let span = resolved[pattern].span;
        let depth = self.descend(depth, span)?;
        if may_fail {
            self.note_refutable(pattern);
        }
        match resolved.bare_shape(pattern) {
            Shape::Bind(inner, name) => {
                self.meanings[name.0] = value;
                let mut whole = value;
                if resolved.name_of_whole(*inner).is_some() {
                    whole = self.variable_for(*inner);
                    links.push(Link::Let(whole, self.read(value, span)));
                }
                self.destructure(*inner, whole, may_fail, links, depth)?;
            }
            Shape::Construct(Constructor::Unit, _) if self.typed => {}
            Shape::Construct(constructor, parts) => {
                let fields: Vec<Var> = parts.iter().map(|&part| self.variable_for(part)).collect();
                let default =
                    (may_fail && resolved.family_size(*constructor) > 1).then(|| self.missing_case(span));
                let scrutinee = self.read(value, span);
                links.push(Link::Case {
                    scrutinee,
                    constructor: *constructor,
                    fields: fields.clone(),
                    default,
                });
                for (&part, field) in parts.iter().zip(fields) {
                    self.destructure(part, field, may_fail, links, depth)?;
                }
            }
            shape @ (Shape::Array(_) | Shape::Cell(_)) => {
                let Some((key, parts)) = Key::of(shape) else { return Ok(()) };
                if may_fail && key != Key::Cell {
                    links.push(Link::If {
                        condition: self.has_key(value, &key, span),
                        otherwise: self.missing_case(span),
                    });
                }
                let elements: Vec<Var> = parts.iter().map(|&part| self.variable_for(part)).collect();
                links.extend(self.elements(value, &key, &elements, span));
                for (&part, element) in parts.iter().zip(elements) {
                    self.destructure(part, element, may_fail, links, depth)?;
                }
            }
            shape @ (Shape::Integer(_) | Shape::Range(..) | Shape::Text(_) | Shape::Or(..)) => {
                if may_fail {
                    links.push(Link::If {
                        condition: self.test(pattern, value, depth)?,
                        otherwise: self.missing_case(span),
                    });
                }
                if let Shape::Or(left, right) = *shape {
                    self.destructure_either([left, right], value, links, depth)?;
                }
            }
            Shape::Wildcard | Shape::Annotated(..) | Shape::Record(..) => {}
        }
        Ok(())
    }

    /// `let (x, y) = if value matches left then … (x, y) else … (x, y)`.
    fn destructure_either(
        &mut self,
        sides: [Pat; 2],
        value: Var,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(), Error> {
        let (names, span) = (self.resolved.names_in(sides[1]), self.resolved[sides[0]].span);
        if names.is_empty() {
            return Ok(());
        }
        let mut parts = [self.test(sides[0], value, depth)?; 3];
        for (side, part) in sides.into_iter().zip(&mut parts[1..]) {
            let mut inner = Vec::new();
            self.destructure(side, value, false, &mut inner, depth)?;
            let found = self.tuple(&Vec::from_iter(names.iter().map(|name| self.meanings[name.0])), span);
            *part = self.close(inner, found);
        }
        let found = self.choice(parts, span);
        let fields: Vec<Var> = names.iter().map(|&name| self.introduce(name)).collect();
        if let [only] = fields[..] {
            links.push(Link::Let(only, found));
            return Ok(());
        }
        let ty = self
            .intern(names.iter().map(|&name| self.name_type(name)).collect::<Option<_>>().map(MlType::Tuple));
        let (tuple, constructor) =
            (self.temporary("matched", span, ty), Constructor::Tuple(fields.len() as u32));
        links.push(Link::Let(tuple, found));
        links.push(Link::Case { scrutinee: self.read(tuple, span), constructor, fields, default: None });
        Ok(())
    }

    /// A boolean: whether `value` matches `pattern`.
    pub(super) fn test(&mut self, pattern: Pat, value: Var, depth: Depth) -> Result<Label, Error> {
        let resolved = self.resolved;
        let span = resolved[pattern].span;
        let depth = self.descend(depth, span)?;
        Ok(match &resolved[pattern].form {
            Shape::Wildcard => self.constant(Constructor::Bool(true), span),
            Shape::Bind(inner, _) | Shape::Annotated(inner, _) => self.test(*inner, value, depth)?,
            Shape::Or(left, right) => {
                let yes = self.constant(Constructor::Bool(true), span);
                let parts = [self.test(*left, value, depth)?, yes, self.test(*right, value, depth)?];
                self.choice(parts, span)
            }
            Shape::Construct(constructor, parts) => {
                let mut links = Vec::new();
                let mut fields = Vec::new();
                for &part in parts {
                    let field = self.temporary("field", span, self.pattern_type(part));
                    fields.push(field);
                    if resolved.is_refutable(part) {
                        let condition = self.test(part, field, depth)?;
                        links.push(Link::If {
                            condition,
                            otherwise: self.constant(Constructor::Bool(false), span),
                        });
                    }
                }
                let yes = self.constant(Constructor::Bool(true), span);
                let arms = vec![Arm { constructor: *constructor, fields, body: self.close(links, yes) }];
                let default = (resolved.family_size(*constructor) > 1)
                    .then(|| self.constant(Constructor::Bool(false), span));
                let scrutinee = self.read(value, span);
                self.push(Expr::Case { scrutinee, arms, default }, span)
            }
            shape => {
                let (key, parts) = Key::of(shape).expect("records are gone");
                if parts.is_empty() {
                    return Ok(self.has_key(value, &key, span));
                }
                let mut links = Vec::new();
                if key != Key::Cell {
                    let condition = self.has_key(value, &key, span);
                    links.push(Link::If {
                        condition,
                        otherwise: self.constant(Constructor::Bool(false), span),
                    });
                }
                let elements = Vec::from_iter(
                    parts.iter().map(|&part| self.temporary("field", span, self.pattern_type(part))),
                );
                links.extend(self.elements(value, &key, &elements, span));
                for (&part, element) in parts.iter().zip(elements) {
                    let condition = self.test(part, element, depth)?;
                    links.push(Link::If {
                        condition,
                        otherwise: self.constant(Constructor::Bool(false), span),
                    });
                }
                let yes = self.constant(Constructor::Bool(true), span);
                self.close(links, yes)
            }
        })
    }
}
