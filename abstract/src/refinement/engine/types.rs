//! Data flow refinement types (PSW §4), and the map from nodes to them.
//!
//! A type is a union of cases, one for each [`Head`]. A case has a base refinement, and parts that
//! are types in turn. Types grow in place, and a part that nothing has reached is ⊥.
//!
//! A type at nesting level `n` calls its value `Subject(n)`. A field has the level of its tuple and
//! speaks of the same subject. An element or a table's input is one level down, and an output two,
//! so that it can mention the input.

use plumbline_semantics::program::{Label, Location};
use plumbline_semantics::resources::InternerWith;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::context::{Context, Key};
use super::refinements::{Refinement, Visible};
use crate::refinement::vocabulary::Head;

/// The name of a type in a [`TypeMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// A field of a tuple or variant.
    Field(u32),
    /// Any element of a list, anything that may be read from an array, or the summary of a recursive variant.
    Element,
    /// Anything that is written to an array from here on. It flows back, like an input.
    Written,
    Input(Key),
    Output(Key),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) head: Head,
    pub(crate) refinement: Refinement,
    /// For a function, the entries of its table.
    pub(crate) calls: Vec<Key>,
    /// How often the refinement has grown.
    pub(crate) growth: u32,
    /// The join of what has flowed here, without widening: what narrowing returns to.
    pub(crate) received: Option<Refinement>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    /// Sorted by head.
    pub(crate) cases: SmallVec<[Case; 1]>,
    pub(crate) visible: Visible,
    pub(crate) position: Position,
    /// The summaries that it is or lies in, from the outside in. No two are of one group.
    pub(crate) summaries: Vec<Enclosing>,
    /// Whether it is a summary that values flow back into, through a cell or a function in it.
    pub(crate) is_fed_back: bool,
}

/// A summary around a type. A value of its group has no summary of its own there, but shares this one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Enclosing {
    pub(crate) group: u32,
    pub(crate) summary: Type,
    /// Whether an input, or what is written, lies on the way from it.
    pub(crate) is_reversed: bool,
}

/// Where a type stands in the type of its node.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    /// The last step on the way here. The type of a node has none.
    pub(crate) part: Option<Part>,
    /// How many parts lead here.
    pub(crate) depth: u32,
    /// Its value is `Subject(level)`, or a field of that.
    pub(crate) level: u32,
    /// Its number, if it is a field of a tuple of arguments.
    pub(crate) argument: Option<u32>,
    /// The function or array that the node makes, if any: cycles are cut in its parts.
    pub(crate) owner: Option<Label>,
    /// Whether it is part of a call that its function makes to itself.
    pub(crate) recursive: bool,
}

impl Position {
    /// The position of a part of the type that stands here.
    pub(super) fn within(self, part: Part) -> Self {
        let (down, argument) = match part {
            Part::Field(index) => (0, matches!(self.part, Some(Part::Input(_))).then_some(index)),
            Part::Element | Part::Written | Part::Input(_) => (1, None),
            Part::Output(_) => (2, None),
        };
        Self { part: Some(part), depth: self.depth + 1, level: self.level + down, argument, ..self }
    }

    /// Whether a case here needs no refinement: a tuple's refinement covers the measures of its fields,
    /// so that of a field only has to tell its cases apart.
    pub(crate) fn is_covered(self, head: Head) -> bool {
        matches!(self.part, Some(Part::Field(_))) && !head.has_alternatives()
    }
}

/// The name of an abstract environment: a function's body in one calling context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Frame(pub(crate) u32);

impl Frame {
    pub(crate) const TOP_LEVEL: Self = Self(0);
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Activation {
    /// The function, the frame that it was made in, and its table's entry. The top level has none.
    pub(crate) call: Option<(Label, Frame, Key)>,
    pub(crate) context: Context,
    /// How many functions enclose it.
    pub(crate) level: u32,
}

pub(crate) struct TypeMap {
    cells: Vec<Cell>,
    nodes: FxHashMap<(Location, Frame), Type>,
    parts: FxHashMap<(Type, Head, Part), Type>,
    /// By [`Activation::call`].
    frames: InternerWith<Option<(Label, Frame, Key)>, Activation>,
}

impl Default for TypeMap {
    fn default() -> Self {
        Self {
            cells: Vec::new(),
            nodes: FxHashMap::default(),
            parts: FxHashMap::default(),
            frames: InternerWith::from_iter([(None, Activation::default())]),
        }
    }
}

impl TypeMap {
    pub(crate) fn cell(&self, ty: Type) -> &Cell {
        &self.cells[ty.0 as usize]
    }

    pub(crate) fn cell_mut(&mut self, ty: Type) -> &mut Cell {
        &mut self.cells[ty.0 as usize]
    }

    /// Whether a field may be a tuple, and also of another sort. The tuple has no refinement to tell them apart.
    pub(crate) fn has_a_blurred_field(&self) -> bool {
        let is_tuple =
            |cell: &Cell, case: &Case| cell.position.is_covered(case.head) && case.head.fields() > 0;
        self.cells
            .iter()
            .any(|cell| cell.cases.len() > 1 && cell.cases.iter().any(|case| is_tuple(cell, case)))
    }

    pub(crate) fn cells_mut(&mut self) -> &mut [Cell] {
        &mut self.cells
    }

    pub(crate) fn cases(&self, ty: Type) -> &[Case] {
        &self.cell(ty).cases
    }

    pub(crate) fn case(&self, ty: Type, head: Head) -> Option<&Case> {
        self.cases(ty).iter().find(|case| case.head == head)
    }

    pub(crate) fn node(&self, location: Location, frame: Frame) -> Option<Type> {
        self.nodes.get(&(location, frame)).copied()
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = (Location, Frame, Type)> {
        self.nodes.iter().map(|(&(location, frame), &ty)| (location, frame, ty))
    }

    pub(crate) fn part(&self, ty: Type, head: Head, part: Part) -> Option<Type> {
        self.parts.get(&(ty, head.keeper(), part)).copied()
    }

    /// The summary around a type that holds its values with this head, if there is one.
    pub(crate) fn shared_summary(&self, ty: Type, head: Head) -> Option<Enclosing> {
        let (group, _) = head.summary()?;
        self.cell(ty).summaries.iter().find(|it| it.group == group).copied()
    }

    /// Whether a type lies in a summary that may feed itself.
    pub(crate) fn is_fed_back(&self, ty: Type) -> bool {
        self.cell(ty).summaries.iter().any(|it| self.cell(it.summary).is_fed_back)
    }

    fn add(&mut self, cell: Cell) -> Type {
        self.cells.push(cell);
        Type(self.cells.len() as u32 - 1)
    }

    pub(crate) fn add_node(&mut self, location: Location, frame: Frame, cell: Cell) -> Type {
        let ty = self.add(cell);
        self.nodes.insert((location, frame), ty);
        ty
    }

    pub(crate) fn add_part(&mut self, whole: Type, head: Head, part: Part, cell: Cell) -> Type {
        let ty = self.add(cell);
        self.parts.insert((whole, head.keeper(), part), ty);
        let mut summaries = self.cell(whole).summaries.clone();
        summaries.iter_mut().for_each(|it| it.is_reversed |= matches!(part, Part::Written | Part::Input(_)));
        summaries.extend(head.summary().map(|(group, _)| Enclosing {
            group,
            summary: ty,
            is_reversed: false,
        }));
        self.cell_mut(ty).summaries = summaries;
        ty
    }

    pub(crate) fn activation(&self, frame: Frame) -> Activation {
        self.frames[frame.0 as usize]
    }

    /// Every frame, after the one that its function was made in.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Frame> + use<> {
        (0..self.frames.len() as u32).map(Frame)
    }

    pub(crate) fn frame(&self, lambda: Label, parent: Frame, key: Key) -> Option<Frame> {
        self.frames.get_index_of(&Some((lambda, parent, key))).map(|index| Frame(index as u32))
    }

    pub(crate) fn enter(&mut self, lambda: Label, parent: Frame, key: Key, context: Context) -> Frame {
        let (call, level) = (Some((lambda, parent, key)), self.activation(parent).level + 1);
        Frame(self.frames.insert_full(call, Activation { call, context, level }).0 as u32)
    }

    /// The frame at this level among those that enclose `frame`.
    pub(crate) fn enclosing(&self, mut frame: Frame, level: u32) -> Frame {
        while let Activation { call: Some((_, parent, _)), level: own, .. } = self.activation(frame)
            && own > level
        {
            frame = parent;
        }
        frame
    }
}
