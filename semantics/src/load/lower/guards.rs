//! Tests before an operator, for where its failure must become something else.

use super::Lowering;
use super::builder::Link;
use crate::program::{Comparison, Constructor, Expr, FailureKind, Label, Operator, Span, Var};
use crate::{Int, word};

/// Whether a test can show that an operator fails, given its `second` operand. None does for a comparison.
pub(super) fn may_fail(operator: Operator, second: Option<&Expr>) -> bool {
    match operator.signature().failure {
        Some(FailureKind::DivisionByZero) => {
            !matches!(second, Some(Expr::Integer(divisor)) if *divisor != Int::ZERO)
        }
        failure => failure.is_some() && !matches!(operator, Operator::Compare(_)),
    }
}

/// The most that OCaml takes as the `first` operand, unless there is no such limit or that is plainly within it.
pub(super) fn upper_limit(operator: Operator, first: Option<&Expr>) -> Option<i64> {
    let limit = match operator {
        Operator::RandomInt => word::RANDOM_BOUND,
        Operator::ArrayMake => word::ARRAY_LENGTH,
        _ => return None,
    };
    (!matches!(first, Some(Expr::Integer(first)) if *first <= limit.into())).then_some(limit)
}

impl Lowering<'_> {
    /// `operand <= limit || max_int + 1 > 0`, since only integers that wrap have the limit.
    pub(super) fn is_within(&mut self, operand: Var, limit: i64, span: Span) -> Label {
        let operands = [self.read(operand, span), self.push(Expr::Integer(limit.into()), span)];
        let is_small = self.compare(Comparison::LessEqual, operands, span);
        let holds = self.constant(Constructor::Bool(true), span);
        let operands = [word::MAX, 1].map(|it| self.push(Expr::Integer(it.into()), span)).into();
        let next = self.push(Expr::Primitive { operator: Operator::Add, operands }, span);
        let operands = [next, self.push(Expr::Integer(Int::ZERO), span)];
        let is_unbounded = self.compare(Comparison::Greater, operands, span);
        self.choice([is_small, holds, is_unbounded], span)
    }

    /// After `links`, an operator that [`may_fail`] does not on these operands. Where it would, `otherwise` follows.
    pub(super) fn guard(
        &mut self,
        operator: Operator,
        operands: &[Var],
        links: &mut Vec<Link>,
        span: Span,
        mut otherwise: impl FnMut(&mut Self) -> Label,
    ) {
        let failure = operator.signature().failure;
        let (tested, comparison) = match failure {
            Some(FailureKind::DivisionByZero) => (operands[1], Comparison::NotEqual),
            Some(FailureKind::IndexOutOfBounds) => (operands[1], Comparison::GreaterEqual),
            _ => (operands[0], Comparison::GreaterEqual),
        };
        let mut demand = |this: &mut Self, comparison, bound| {
            let operands = [this.read(tested, span), bound];
            links.push(Link::If {
                condition: this.compare(comparison, operands, span),
                otherwise: otherwise(this),
            });
        };
        let zero = self.push(Expr::Integer(Int::ZERO), span);
        demand(self, comparison, zero);
        if failure == Some(FailureKind::IndexOutOfBounds) {
            let length = self.length(operands[0], span);
            demand(self, Comparison::Less, length);
        }
    }
}
