//! γ (PSW §§6.1, 6.2 and 7.1): whether an execution map is among those that an analysis stands for.
//!
//! The concrete value at each node, with the values in its scope, must be a member of the type at
//! ρ(node), and so on through its fields, elements and table. A parameter or a variable of a tuple
//! pattern is a field of another node's value, and is tested there.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use plumbline_semantics::dataflow::{Data, ExecutionMap, Node, Notation, Value};
use plumbline_semantics::program::{Constructor, Failure, Label, Location, Program, Span};
use plumbline_semantics::stack::Stack;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::domain::{Constraint, Dim, Int};
use crate::refinement::engine::Analysis;
use crate::refinement::engine::context::{Context, Key};
use crate::refinement::engine::refinements::Refinement;
use crate::refinement::engine::types::{Frame, Part, Type};
use crate::refinement::vocabulary::{Head, Place, Root};

/// Something that a layer should cover, and does not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// What kind of thing is missed.
    pub message: &'static str,
    /// The place of its node in the source.
    pub span: Span,
    /// What is missed.
    pub concrete: String,
    /// The variables in its scope, with their values.
    pub scope: Vec<(String, String)>,
    /// What the layer has at that node.
    pub abstraction: String,
}

impl Analysis<'_> {
    /// Tests every node of a run, or of a prefix of one. The result is the number of base values
    /// tested. In a miss, `name` writes the call sites.
    pub fn covers(&self, run: &ExecutionMap, name: &dyn Fn(Label) -> String) -> Result<u64, Box<Miss>> {
        self.count_covered(run, name).map(|(facts, _)| facts)
    }

    /// As [`Analysis::covers`], and also gives how many of those values met the refinement ⊤.
    #[doc(hidden)]
    pub fn count_covered(
        &self,
        run: &ExecutionMap,
        name: &dyn Fn(Label) -> String,
    ) -> Result<(u64, u64), Box<Miss>> {
        let nodes = run.nodes();
        let test = self.membership(run, &nodes);
        let mut subjects = Vec::new();
        for (node, value) in nodes {
            let Some(location) = self.location_for(node.location) else { continue };
            // A branch that shares the type of its conditional gives it the same value, and is tested there.
            if location != node.location && !value.has_table() && run.is_complete() {
                continue;
            }
            let ty = test.frames.get(&node.stack).and_then(|&frame| self.map.node(location, frame));
            subjects.splice(.., [value]);
            if !test.member(node.stack, &mut subjects, value, ty) {
                return Err(Box::new(test.miss(node, ty, name)));
            }
        }
        match run.failure() {
            Some(failure) if !self.alarms.contains_key(&failure) => {
                Err(Box::new(self.missed_failure(failure)))
            }
            _ => Ok((test.facts.get(), test.top_facts.get())),
        }
    }

    /// A value of a whole run that lies outside the type of its expression. Unlike [`Analysis::covers`],
    /// it leaves out what a certificate need not say: a type for each node, and the calls of a function.
    #[doc(hidden)]
    pub fn contradiction(&self, run: &ExecutionMap, name: &dyn Fn(Label) -> String) -> Option<Miss> {
        let nodes = Some(run.nodes()).filter(|_| run.is_complete())?;
        let test = self.membership(run, &nodes);
        nodes.iter().find_map(|&(node, value)| {
            let is_claimed = matches!(node.location, Location::Expression(_))
                && self.location_for(node.location) == Some(node.location)
                && !value.has_table();
            let ty = self.map.node(node.location, *test.frames.get(&node.stack).filter(|_| is_claimed)?)?;
            let holds =
                self.map.cases(ty).is_empty() || test.member(node.stack, &mut vec![value], value, Some(ty));
            (!holds).then(|| test.miss(node, Some(ty), name))
        })
    }

    /// Whether an expression that has a rule of its own is reached in no frame.
    #[doc(hidden)]
    pub fn never_reaches(&self, label: Label) -> bool {
        !self.layout.is_inlined(label) && self.map.frames().all(|frame| self.path(label, frame).is_none())
    }

    /// ρ on the calls of a run: the frame that stands for each.
    pub(super) fn frames_for(&self, run: &ExecutionMap) -> FxHashMap<Stack, Frame> {
        self.membership(run, &run.nodes()).frames
    }

    fn membership<'a>(&'a self, run: &'a ExecutionMap, nodes: &[(Node, &'a Value)]) -> Membership<'a> {
        let mut test = Membership {
            analysis: self,
            run,
            parents: run.activations().map(|(stack, activation)| (stack, activation.parent)).collect(),
            values: nodes.iter().copied().collect(),
            frames: FxHashMap::default(),
            contexts: RefCell::default(),
            sizes: RefCell::default(),
            facts: Cell::new(0),
            top_facts: Cell::new(0),
        };
        test.frames.insert(Stack::EMPTY, Frame::TOP_LEVEL);
        for (stack, activation) in run.activations() {
            let parameters = self.program.lambda(activation.lambda).0.iter();
            let arguments =
                parameters.map(|&parameter| run.get(Node { stack, location: Location::Variable(parameter) }));
            let parent = test.frames.get(&activation.parent);
            let frame = parent
                .zip(test.key(stack, arguments))
                .and_then(|(&parent, key)| self.map.frame(activation.lambda, parent, key));
            test.frames.extend(frame.map(|frame| (stack, frame)));
        }
        test
    }

    /// The location whose type describes a concrete one, unless it is described where it is used or bound.
    pub(super) fn location_for(&self, location: Location) -> Option<Location> {
        match location {
            Location::Expression(label) => {
                (!self.layout.is_inlined(label)).then(|| Location::Expression(self.layout.result(label)))
            }
            Location::Variable(variable) => {
                self.layout.binding(variable).steps.is_empty().then_some(location)
            }
            Location::Intermediate(..) => Some(location),
        }
    }

    pub(super) fn span_of(&self, location: Location) -> Span {
        match location {
            Location::Expression(label) | Location::Intermediate(label, _) => self.program.span(label),
            Location::Variable(variable) => self.program.variables()[variable.index()].span,
        }
    }

    pub(super) fn missed_failure(&self, failure: Failure) -> Miss {
        Miss {
            message: "a failure has no alarm",
            span: self.program.span(failure.label),
            concrete: failure.kind.name().to_owned(),
            scope: Vec::new(),
            abstraction: "no alarm".to_owned(),
        }
    }

    /// Whether a refinement has a point that agrees with a partial one.
    pub(super) fn admits(&self, refinement: Refinement, known: &[(Dim, Int)]) -> bool {
        let (domain, element) = (&self.refinements.domain, self.refinements.element(refinement));
        let value = |dim| known.iter().find(|known| known.0 == dim).map(|known| &known.1);
        if self.refinements.dimensions(refinement).iter().all(|&dim| value(dim).is_some()) {
            return domain.contains(element, &|dim| value(dim).cloned().unwrap_or_default());
        }
        let equalities: Vec<_> = known
            .iter()
            .map(|(dim, value)| Constraint::equal(&(*dim).into(), &value.clone().into()))
            .collect();
        !domain.is_bottom(&domain.assume_all(element, &equalities))
    }
}

fn head_of(program: &Program, value: &Value) -> Option<Head> {
    match value {
        Value::Int(_) => Some(Head::Int),
        Value::Data(data) => Some(Head::of(program, data.constructor())),
        Value::Array(_) => Some(Head::Array),
        Value::Table(table) => Some(Head::Function(table.arity() as u32)),
        Value::Bottom | Value::Top => None,
    }
}

struct Membership<'a> {
    analysis: &'a Analysis<'a>,
    run: &'a ExecutionMap,
    frames: FxHashMap<Stack, Frame>,
    parents: FxHashMap<Stack, Stack>,
    /// The map's values, where they are quicker to find.
    values: FxHashMap<Node, &'a Value>,
    contexts: RefCell<FxHashMap<Stack, Option<Context>>>,
    /// The sizes of the values of recursive variants, by their addresses.
    sizes: RefCell<FxHashMap<*const Data, usize>>,
    facts: Cell<u64>,
    top_facts: Cell<u64>,
}

impl<'a> Membership<'a> {
    // ANCHOR: member
    /// `⟨Γ, v⟩ ∈ γ(t)`, where Γ is the scope of the call `stack` and the subjects of the enclosing types.
    fn member(
        &self,
        stack: Stack,
        subjects: &mut Vec<&'a Value>,
        value: &'a Value,
        ty: Option<Type>,
    ) -> bool {
        let map = &self.analysis.map;
        let Some((ty, head)) = ty.zip(head_of(self.analysis.program, value)) else {
            return value.is_bottom();
        };
        let Some(case) = map.case(ty, head).filter(|case| self.satisfies(stack, subjects, case.refinement))
        else {
            return false;
        };
        if head.summary().is_some() {
            return self.is_summarised(stack, subjects, value, ty, head);
        }
        let mut within = |more: &[&'a Value], value: &'a Value, part: Option<Part>| {
            subjects.extend(more);
            let holds = self.member(stack, subjects, value, part.and_then(|part| map.part(ty, head, part)));
            subjects.truncate(subjects.len() - more.len());
            holds
        };
        match value {
            Value::Table(table) => table.entries().all(|(call, entry)| {
                let key = self.key(call, entry.input.fields());
                within(&[&entry.input], &entry.input, key.map(Part::Input))
                    && within(&[&entry.input, &entry.output], &entry.output, key.map(Part::Output))
            }),
            _ if head == Head::CONS => {
                value.elements().all(|element| within(&[element], element, Some(Part::Element)))
            }
            _ => {
                self.count(head, case.refinement);
                (0..).zip(value.fields()).all(|(index, field)| within(&[], field, Some(Part::Field(index))))
            }
        }
    }
    // ANCHOR_END: member

    /// Whether the summary of a type has the field of this value. Its children are tested as parts of that.
    fn is_summarised(
        &self,
        stack: Stack,
        subjects: &[&'a Value],
        value: &'a Value,
        ty: Type,
        head: Head,
    ) -> bool {
        let map = &self.analysis.map;
        let summary = map.shared_summary(ty, head).map(|it| it.summary).or(map.part(ty, head, Part::Element));
        let Some((summary, (_, entry))) = summary.zip(head.summary()) else { return false };
        let mut subjects = [&subjects[..map.cell(summary).position.level as usize], &[value]].concat();
        map.case(summary, entry).is_some_and(|case| self.satisfies(stack, &subjects, case.refinement))
            && self.member(stack, &mut subjects, &value.fields()[0], map.part(summary, entry, Part::Field(0)))
    }

    /// The measure of a field of a value.
    fn measure(&self, value: &Value, mut fields: impl Iterator<Item = u32>) -> Int {
        let field = fields.try_fold(value, |value, index| {
            value.fields().get(index as usize).filter(|_| value.constructor() != Some(Constructor::Cons))
        });
        match field {
            Some(Value::Int(value) | Value::Array(value)) => value.clone(),
            Some(field @ Value::Data(data)) => match Head::of(self.analysis.program, data.constructor()) {
                Head::Node(..) => self.size(field).into(),
                head => head.fixed_measure().unwrap_or_else(|| data.length().into()),
            },
            _ => Int::ZERO,
        }
    }

    fn size(&self, value: &Value) -> usize {
        let (Value::Data(data), Some(Constructor::Variant(variant)), [field]) =
            (value, value.constructor(), value.fields())
        else {
            return 0;
        };
        let Some(recursion) = self.analysis.program.recursion(variant) else { return 0 };
        if let Some(&size) = self.sizes.borrow().get(&Rc::as_ptr(data)) {
            return size;
        }
        let child = |at: &Option<u32>| at.map_or(Some(field), |index| field.fields().get(index as usize));
        let children = recursion.children[variant.tag as usize].iter().filter_map(child);
        let size = children.fold(1, |size: usize, child| size.saturating_add(self.size(child)));
        self.sizes.borrow_mut().insert(Rc::as_ptr(data), size);
        size
    }

    fn count(&self, head: Head, refinement: Refinement) {
        if head.fields() == 0 {
            self.facts.update(|facts| facts + 1);
            self.top_facts.update(|facts| facts + u64::from(refinement == Refinement::TOP));
        }
    }

    fn satisfies(&self, stack: Stack, subjects: &[&Value], refinement: Refinement) -> bool {
        if refinement == Refinement::TOP {
            return true;
        }
        let dimensions = self.analysis.refinements.dimensions(refinement);
        let known: SmallVec<[_; 12]> = dimensions
            .iter()
            .filter_map(|&dim| Some((dim, self.value_of(stack, subjects, Place::of(dim))?)))
            .collect();
        // In a prefix, a variable may still be ⊥ and constrains nothing. In a whole run it is out of scope.
        (known.len() == dimensions.len() || !self.run.is_complete())
            && self.analysis.admits(refinement, &known)
    }

    fn value_of(&self, stack: Stack, subjects: &[&Value], place: Place) -> Option<Int> {
        let mut fields = place.fields();
        let location = match place.root() {
            Root::Subject(level) => return Some(self.measure(subjects.get(level as usize)?, fields)),
            Root::Temporary(_) | Root::Nested(_) => return None,
            Root::Expression(label) => Location::Expression(label),
            Root::Variable(variable) => Location::Variable(variable),
            Root::Arguments(lambda) => {
                Location::Variable(*self.analysis.program.lambda(lambda).0.get(fields.next()? as usize)?)
            }
        };
        Some(self.measure(self.look_up(stack, location)?, fields))
    }

    /// The value at a location of this call or of one that encloses it.
    fn look_up(&self, stack: Stack, location: Location) -> Option<&'a Value> {
        std::iter::successors(Some(stack), |&stack| self.parents.get(&stack).copied())
            .find_map(|stack| self.values.get(&Node { stack, location }).copied())
    }

    fn key<'v>(&self, call: Stack, arguments: impl IntoIterator<Item = &'v Value>) -> Option<Key> {
        let context = *self
            .contexts
            .borrow_mut()
            .entry(call)
            .or_insert_with(|| self.analysis.context_for(self.run.stacks(), call));
        self.analysis.key_for(context?, arguments.into_iter().map(|it| head_of(self.analysis.program, it)))
    }

    fn miss(&self, node: Node, ty: Option<Type>, name: &dyn Fn(Label) -> String) -> Miss {
        let (analysis, program) = (self.analysis, self.analysis.program);
        let notation = Notation { program, stacks: self.run.stacks(), name };
        let (locations, names) = (plumbline_semantics::program::binding_locations(program), analysis.names());
        let scope = analysis.variables_in_scope(node.location).into_iter().filter_map(|variable| {
            let value =
                self.look_up(node.stack, locations[variable.index()]).filter(|value| !value.has_table())?;
            Some((names.name(variable, names.spot(node.location), &|_| false), notation.value(value)))
        });
        Miss {
            message: "a value is not covered",
            span: analysis.span_of(node.location),
            concrete: format!(
                "{} in the call {}",
                notation.value(self.run.get(node)),
                notation.stack(node.stack)
            ),
            scope: scope.collect(),
            abstraction: analysis.show_type(node.location, ty, name),
        }
    }
}
