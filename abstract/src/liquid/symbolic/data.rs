//! Taking symbolic data apart, measuring it, comparing it, and merging it after a conditional.

use std::rc::Rc;

use plumbline_semantics::caps::Cap;
use plumbline_semantics::program::{Constructor, FailureKind, Former, Label};

use super::{ILL_SHAPED, Kind, Mode, Step, Stop, Value, Walk};
use crate::domain::Linear;
use crate::liquid::formula::{Formula, as_variable};

impl<M: Mode> Walk<'_, M> {
    /// One value for the two of a conditional. Each branch's `facts` say which it is there.
    pub(super) fn merge(
        &mut self,
        condition: &Formula,
        yes: Value,
        no: Value,
        facts: &mut [Vec<Formula>; 2],
    ) -> Step<Value> {
        let yes = self.formed_like(yes, &no);
        let no = self.formed_like(no, &yes);
        Ok(match (yes, no) {
            (yes, no) if yes.is_same(&no) => yes,
            (Value::Int(yes), Value::Int(no)) if yes == no => Value::Int(yes),
            (Value::Int(yes), Value::Int(no)) => {
                let merged = self.fresh().into();
                facts[0].push(Formula::equal(&merged, &yes));
                facts[1].push(Formula::equal(&merged, &no));
                Value::Int(merged)
            }
            (Value::Bool(yes), Value::Bool(no)) => {
                let merged = condition.choose(yes.clone(), no.clone());
                if merged.size() <= self.caps.get(Cap::LiquidBoolean) {
                    return Ok(Value::Bool(merged));
                }
                let bit = self.fresh().into();
                facts[0].push(is_bit_of(&bit, &yes));
                facts[1].push(is_bit_of(&bit, &no));
                Value::Bool(is_set(&bit))
            }
            (Value::Data(one @ Constructor::Tuple(_), yes), Value::Data(other, no)) if one == other => {
                let pairs = yes.iter().cloned().zip(no.iter().cloned());
                let fields = pairs.map(|(yes, no)| self.deeper(|this| this.merge(condition, yes, no, facts)));
                Value::Data(one, fields.collect::<Step<_>>()?)
            }
            (yes, no) => Value::Choice(Rc::new((condition.clone(), yes, no))),
        })
    }

    /// Where a value has this outermost constructor.
    pub fn has_constructor(&mut self, value: &Value, constructor: Constructor) -> Step<Formula> {
        Ok(match (value, constructor) {
            (Value::Bool(truth), Constructor::Bool(true)) => truth.clone(),
            (Value::Bool(truth), Constructor::Bool(false)) => truth.negated(),
            (Value::Data(own, _), _) if own.same_family(constructor) => {
                Formula::constant(*own == constructor)
            }
            (Value::Opaque(it), Constructor::Nil) if it.kind == Kind::List => is_set(&it.measure).negated(),
            (Value::Opaque(it), Constructor::Cons) if it.kind == Kind::List => is_set(&it.measure),
            (Value::Opaque(it), Constructor::Variant(variant))
                if it.kind == Kind::Variant(variant.family) =>
            {
                Formula::equal(&it.measure, &i64::from(variant.tag).into())
            }
            (Value::Any(measure), _) => self.any_has(measure, constructor)?,
            (Value::Choice(choice), _) => {
                let truth =
                    self.either(choice, |this, it| this.has_constructor(it, constructor).map(Value::Bool));
                let Value::Bool(truth) = truth? else { return Err(ILL_SHAPED) };
                truth
            }
            _ => return Err(ILL_SHAPED),
        })
    }

    /// The fields of a value, on a path where it has this constructor.
    pub fn fields(&mut self, value: &Value, constructor: Constructor) -> Step<Vec<Value>> {
        match value {
            _ if constructor.arity() == 0 => Ok(Vec::new()),
            Value::Data(own, fields) if *own == constructor => Ok(fields.to_vec()),
            Value::Data(..) => Err(Stop::Dead),
            Value::Opaque(opaque) => M::open(self, opaque, constructor),
            Value::Any(measure) => Ok(self.any_fields(measure, constructor)),
            Value::Choice(choice) => self.merging(choice, |this, it| this.fields(it, constructor)),
            _ => Err(ILL_SHAPED),
        }
    }

    /// As [`Walk::either`], for several values at once.
    fn merging(
        &mut self,
        choice: &(Formula, Value, Value),
        mut treat: impl FnMut(&mut Self, &Value) -> Step<Vec<Value>>,
    ) -> Step<Vec<Value>> {
        let packed = |values: Vec<Value>| Value::Data(Constructor::Tuple(values.len() as u32), values.into());
        match self.either(choice, |this, it| treat(this, it).map(packed))? {
            Value::Data(_, values) => Ok(values.to_vec()),
            _ => Err(ILL_SHAPED),
        }
    }

    /// The length of a list or an array, or the tag of a variant.
    pub fn measure(&mut self, value: &Value, kind: Kind) -> Step<Linear> {
        match value {
            Value::Opaque(opaque) if opaque.kind == kind => Ok(opaque.measure.clone()),
            Value::Any(measure) => self.assume(self.is_measure(measure, kind)).map(|()| measure.clone()),
            Value::Data(Constructor::Nil, _) if kind == Kind::List => Ok(0.into()),
            Value::Data(Constructor::Cons, fields) if kind == Kind::List => {
                Ok(&self.deeper(|this| this.measure(&fields[1], kind))? + &1.into())
            }
            Value::Data(Constructor::Variant(it), _) if kind == Kind::Variant(it.family) => {
                Ok(i64::from(it.tag).into())
            }
            Value::Choice(choice) => {
                match self.either(choice, |this, it| this.measure(it, kind).map(Value::Int))? {
                    Value::Int(measure) => Ok(measure),
                    _ => Err(ILL_SHAPED),
                }
            }
            _ => Err(ILL_SHAPED),
        }
    }

    /// A boolean as the integer 0 or 1.
    pub fn bit(&mut self, truth: &Formula) -> Step<Linear> {
        if let Some(value) = truth.as_constant() {
            return Ok(i64::from(value).into());
        }
        if let Formula::Atom(atom) = truth
            && let Some(dim) = as_variable(&(&atom.expression + &1.into()))
            && self.bits.contains(&dim)
            && *truth == is_set(&dim.into())
        {
            return Ok(dim.into());
        }
        let bit = self.fresh().into();
        self.assume(is_bit_of(&bit, truth))?;
        Ok(bit)
    }

    /// Any boolean, with its bit and the fact that the bit is 0 or 1.
    pub fn fresh_boolean(&mut self) -> (Value, Linear, Formula) {
        let dim = self.fresh();
        self.bits.insert(dim);
        let bit = dim.into();
        (Value::Bool(is_set(&bit)), bit.clone(), Formula::within(&0.into(), &bit, &2.into()))
    }

    /// What is known of the measure of any list, array or variant.
    pub fn is_measure(&self, measure: &Linear, kind: Kind) -> Formula {
        match kind {
            Kind::List | Kind::Array => Formula::at_most(&0.into(), measure),
            Kind::Variant(family) => {
                Formula::within(&0.into(), measure, &(self.constructors(family).len() as i64).into())
            }
        }
    }

    pub fn constructors(&self, family: u32) -> Vec<Constructor> {
        Former::Variant(family).constructors(self.program.variant_types()).collect()
    }

    /// Where `left < right` and where `left = right`, in OCaml's structural order.
    pub(super) fn compare(&mut self, left: &Value, right: &Value, at: Label) -> Step<[Formula; 2]> {
        let packed = self.deeper(|this| this.order(left, right, at))?;
        match &packed {
            Value::Data(_, both) if let [Value::Bool(less), Value::Bool(equal)] = &**both => {
                Ok([less.clone(), equal.clone()])
            }
            _ => Err(ILL_SHAPED),
        }
    }

    /// The two formulas of [`Walk::compare`] as a pair, so that branches merge them.
    fn order(&mut self, left: &Value, right: &Value, at: Label) -> Step<Value> {
        let left = &self.formed_like(left.clone(), right);
        let right = &self.formed_like(right.clone(), left);
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => {
                Ok(pair([Formula::less(left, right), Formula::equal(left, right)]))
            }
            (Value::Bool(left), Value::Bool(right)) => Ok(pair([
                Formula::all([left.negated(), right.clone()]),
                left.choose(right.clone(), right.negated()),
            ])),
            (Value::Choice(choice), _) => self.either(choice, |this, left| this.order(left, right, at)),
            (_, Value::Choice(choice)) => self.either(choice, |this, right| this.order(left, right, at)),
            (Value::Function(..), Value::Function(..)) => {
                self.require(Formula::constant(false), at, FailureKind::Raise).and(Err(Stop::Dead))
            }
            (Value::Data(constructor, _), _) | (_, Value::Data(constructor, _)) => {
                self.order_by(&[*constructor], left, right, at)
            }
            (Value::Any(_), _) | (_, Value::Any(_)) => {
                M::compare_any(self, at)?;
                let (sign, zero) = (self.fresh().into(), Linear::default());
                Ok(pair([Formula::less(&sign, &zero), Formula::equal(&sign, &zero)]))
            }
            (Value::Opaque(one), Value::Opaque(other)) if one.kind == other.kind => {
                if let Kind::Variant(family) = one.kind
                    && !self.is_recursive(family)
                {
                    return self.order_by(&self.constructors(family), left, right, at);
                }
                M::compare_opaque(self, [one, other], at)?;
                let sign = self.fresh().into();
                let equal = Formula::equal(&sign, &0.into());
                self.assume(Formula::any([equal.negated(), Formula::equal(&one.measure, &other.measure)]))?;
                Ok(pair([Formula::less(&sign, &0.into()), equal]))
            }
            _ => Err(ILL_SHAPED),
        }
    }

    /// Orders two values that, if they share a constructor, share one of these.
    fn order_by(&mut self, shared: &[Constructor], left: &Value, right: &Value, at: Label) -> Step<Value> {
        let constructor = shared[0];
        let both = Formula::all([
            self.has_constructor(left, constructor)?,
            self.has_constructor(right, constructor)?,
        ]);
        self.branch(&both, |this, taken| match constructor {
            _ if taken => {
                let (left, right) = (this.fields(left, constructor)?, this.fields(right, constructor)?);
                this.order_fields(&left, &right, at)
            }
            _ if shared.len() > 1 => this.deeper(|this| this.order_by(&shared[1..], left, right, at)),
            Constructor::Variant(variant) => {
                let kind = Kind::Variant(variant.family);
                let less = Formula::less(&this.measure(left, kind)?, &this.measure(right, kind)?);
                Ok(pair([less, Formula::constant(false)]))
            }
            _ => Ok(pair([this.has_constructor(left, Constructor::Nil)?, Formula::constant(false)])),
        })
    }

    fn order_fields(&mut self, left: &[Value], right: &[Value], at: Label) -> Step<Value> {
        let (Some(one), Some(other)) = (left.first(), right.first()) else {
            return Ok(pair([false, true].map(Formula::constant)));
        };
        let [less, equal] = self.compare(one, other, at)?;
        self.branch(&equal, |this, equal| match equal {
            true => this.deeper(|this| this.order_fields(&left[1..], &right[1..], at)),
            false => Ok(pair([less.clone(), Formula::constant(false)])),
        })
    }
}

fn pair(formulas: [Formula; 2]) -> Value {
    Value::Data(Constructor::Tuple(2), formulas.map(Value::Bool).into())
}

fn is_set(bit: &Linear) -> Formula {
    Formula::less(&0.into(), bit)
}

fn is_bit_of(bit: &Linear, truth: &Formula) -> Formula {
    truth.choose(Formula::equal(bit, &1.into()), Formula::equal(bit, &0.into()))
}
