//! Tests before an operator, for where its failure must become something else.

use super::Lowering;
use super::builder::Link;
use crate::Int;
use crate::program::{Comparison, Expr, FailureKind, Label, Operator, Span, Var};

/// Whether a test can show that an operator fails, given its `second` operand. None does for a comparison.
pub(super) fn may_fail(operator: Operator, second: Option<&Expr>) -> bool {
    match operator.signature().failure {
        Some(FailureKind::DivisionByZero) => {
            !matches!(second, Some(Expr::Integer(divisor)) if *divisor != Int::ZERO)
        }
        failure => failure.is_some() && !matches!(operator, Operator::Compare(_)),
    }
}

impl Lowering<'_> {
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
