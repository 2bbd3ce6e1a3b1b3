//! Runs in which an input is, or contains, an array that the top level makes.
//!
//! A [`Stimulus`] cannot say that. So where the top level makes an array, such a run takes one of the
//! inputs' arrays that has the same length and sort, and fills it.

use super::heap::{Object, Value};
use super::machine::Machine;
use super::{Observer, Outcome};
use crate::datum::Stimulus;
use crate::program::{Constructor, Declared, Label, Program};

#[derive(Default)]
pub(super) struct Sharing {
    /// One bit for each time that an array could be shared, from the lowest: whether it is.
    pub(super) choices: u32,
    /// The arrays of the inputs that are not shared yet.
    pub(super) arrays: Vec<Value>,
}

/// As [`super::observe`], where the bits of `choices` say, from the lowest, which arrays of the top level
/// are those of the inputs. The result is `None` if there were too few such arrays.
pub fn observe_sharing(
    program: &Program,
    stimulus: &Stimulus,
    fuel: u64,
    choices: u32,
    observer: &mut impl Observer,
) -> Option<Outcome> {
    let mut machine = Machine::new(program, stimulus, fuel);
    machine.sharing.choices = choices;
    let outcome = machine.run(observer);
    (machine.sharing.choices == 0).then_some(outcome)
}

impl Machine<'_> {
    /// Notes the arrays of an input, with the cells of its mutable fields.
    pub(super) fn given(&mut self, input: Value) -> Value {
        let mut pending = Vec::from_iter((self.sharing.choices != 0).then_some(input));
        while let Some(value) = pending.pop() {
            match self.heap.get(value) {
                Object::Array(cells) => {
                    self.sharing.arrays.push(value);
                    pending.extend(cells);
                }
                Object::Data(_, fields) => pending.extend(fields),
                _ => {}
            }
        }
        input
    }

    /// Whether two objects show that they have one type. `None` and `[]` do not show all of theirs.
    fn have_one_type(&self, given: &Object, made: &Object) -> bool {
        let alike = |(&given, &made)| self.have_one_type(self.heap.get(given), self.heap.get(made));
        match (given, made) {
            (Object::Int(_), Object::Int(_)) => true,
            (Object::Array(given), Object::Array(made)) => given.first().zip(made.first()).is_some_and(alike),
            (Object::Data(given, these), Object::Data(made, those)) if given.same_family(*made) => {
                match given {
                    Constructor::Unit | Constructor::Bool(_) => true,
                    Constructor::Tuple(_) => these.iter().zip(those).all(alike),
                    Constructor::Nil | Constructor::Cons => {
                        these.first().zip(those.first()).is_some_and(alike)
                    }
                    Constructor::Variant(variant) => {
                        matches!(self.program.declared(*variant), Declared::Char | Declared::Text)
                    }
                }
            }
            _ => false,
        }
    }

    /// A value for a new object: for an array, perhaps one of the inputs'.
    pub(super) fn place(&mut self, at: Label, made: Object) -> Value {
        let fits = |&given: &Value| match (self.heap.get(given), &made) {
            (given @ Object::Array(these), Object::Array(those)) => {
                these.len() == those.len()
                    && self.program.annex().private_cells.binary_search(&at).is_err()
                    && self.have_one_type(given, &made)
            }
            _ => false,
        };
        if let Some(index) = self.sharing.arrays.iter().position(fits).filter(|_| self.is_in_top_level()) {
            let is_shared = self.sharing.choices & 1 == 1;
            self.sharing.choices >>= 1;
            if is_shared {
                let array = self.sharing.arrays.remove(index);
                *self.heap.get_mut(array) = made;
                return array;
            }
        }
        self.heap.allocate(made)
    }
}
