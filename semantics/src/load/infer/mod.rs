//! Hindley–Milner inference. The expected type is passed down, so that an error is found at the
//! smallest expression that does not fit.

mod export;
mod labels;
mod records;
mod rules;
mod written;

use rustc_hash::FxHashMap;

use super::resolved::{Id, Main, Namesakes, Pat, Resolved, unqualified};
use super::{Need, Needs};
use crate::limits::Depth;
use crate::program::unify::{Demand, Form, Holds, Misfit, Obstacle, Ty, Unifier};
use crate::program::{Declared, Former, Input, MlType, Sort, Span, TypeId, TypeTable, Variant};
use crate::{Error, ErrorKind};
use export::Exporter;
pub(super) use labels::{Argument, Plan};
use written::PHRASE_LEVEL;

/// What inference finds. An untyped program has inputs, and nothing else.
#[derive(Clone, Default)]
pub(super) struct Typing {
    pub(super) table: TypeTable,
    pub(super) nodes: Vec<Option<TypeId>>,
    pub(super) patterns: Vec<Option<TypeId>>,
    pub(super) names: Vec<Option<TypeId>>,
    pub(super) inputs: Vec<Input>,
    /// The type of `main` at its call.
    pub(super) main: Option<TypeId>,
    /// An input whose type leaves the elements of an array open.
    pub(super) generic_cells: Option<Span>,
    pub(super) namesakes: Namesakes,
    /// See [`crate::program::Annex::sorts`].
    pub(super) sorts: Vec<Sort>,
    pub(super) has_rich_cells: bool,
    pub(super) compares_functions: bool,
    pub(super) families_with_functions: Vec<u32>,
    /// In a program that has labels, each call with its plan.
    pub(super) calls: Vec<(Id, Plan)>,
    /// Each argument that is a function and goes without so many optional parameters.
    pub(super) coerced: Vec<(Id, usize)>,
}

struct Inference<'a> {
    resolved: &'a Resolved,
    store: Unifier,
    /// Each `'a` of an annotation, by its number.
    named: FxHashMap<usize, Ty>,
    /// For each parameter of each variant type, whether it is in an array or on the left of an arrow.
    weak: Vec<Vec<bool>>,
    nodes: Vec<Option<Ty>>,
    patterns: Vec<Option<Ty>>,
    names: Vec<Option<Ty>>,
    /// For each node, whether OCaml counts it as a value, whose type may be generalised in full.
    values: Vec<bool>,
    /// A copy of library code has one use, so its types are not generalised.
    in_library: bool,
    /// Each constructor of a variant, by its family and its name.
    /// `None` for a name that several exceptions have.
    constructors: FxHashMap<(u32, &'a str), Option<Variant>>,
    namesakes: Namesakes,
    generic_cells: Option<Span>,
    /// Each recursive sort, after its family and the sorts of its arguments.
    sorts: Vec<(u32, Vec<Sort>, Sort)>,
    has_labels: bool,
    calls: Vec<(Id, Plan)>,
    coerced: Vec<(Id, usize)>,
    needs: &'a Needs,
    depth: Depth,
}

/// A label is a wrapper on a parameter's type, so a type variable may come to stand for one. In OCaml none can.
fn refuse_stray_labels(resolved: &Resolved, typing: Typing) -> Result<Typing, Error> {
    let is_label = |ty: TypeId| matches!(typing.table[ty], MlType::Variant { family, .. } if matches!(resolved.declared(family), Declared::Label { .. }));
    let is_stray = |&it: &Pat| {
        typing.patterns[it.0].is_some_and(is_label) && !resolved.parameter_labels.contains_key(&it)
    };
    match (0..typing.patterns.len()).map(Pat).find(is_stray) {
        Some(pattern) => {
            Err(Error::typing(resolved[pattern].span, "a function with a label meets one without it here"))
        }
        None => Ok(typing),
    }
}

pub(super) fn infer(resolved: &Resolved, typed: bool, needs: &Needs, depth: Depth) -> Result<Typing, Error> {
    let mut constructors = FxHashMap::default();
    for (name, variant) in resolved.variant_types.iter().flat_map(|ty| &ty.constructors) {
        constructors
            .entry((variant.family, unqualified(name)))
            .and_modify(|it| *it = None)
            .or_insert(Some(*variant));
    }
    let mut inference = Inference {
        resolved,
        store: Unifier::new(depth, typed),
        named: FxHashMap::default(),
        weak: Vec::new(),
        nodes: vec![None; resolved.nodes.len()],
        patterns: vec![None; resolved.patterns.len()],
        names: vec![None; resolved.names.len()],
        values: rules::values(resolved),
        in_library: false,
        constructors,
        namesakes: Namesakes::default(),
        generic_cells: None,
        sorts: Vec::new(),
        has_labels: resolved.variant_types.iter().any(|it| matches!(it.declared, Declared::Label { .. })),
        calls: Vec::new(),
        coerced: Vec::new(),
        needs,
        depth,
    };
    inference.declare_variants()?;
    if typed {
        return inference.program().and_then(|typing| refuse_stray_labels(resolved, typing));
    }
    let Some(main) = &resolved.main else { return Ok(Typing::default()) };
    let types: Vec<Ty> = main.parameters.iter().map(|_| inference.store.fresh()).collect();
    inference.parameters(main, &types)?;
    let inputs = inference.inputs(main, &types)?;
    Ok(Typing { inputs, namesakes: inference.namesakes, ..Typing::default() })
}

impl Inference<'_> {
    fn program(mut self) -> Result<Typing, Error> {
        let resolved = self.resolved;
        for statement in &resolved.statements {
            self.statement(statement, self.depth)?;
        }
        self.store.level = PHRASE_LEVEL;
        let (mut inputs, mut main_type) = (Vec::new(), None);
        if let Some(main) = &resolved.main {
            (inputs, main_type) = self.call(main)?;
        }
        if let Some(result) = resolved.result.filter(|_| inputs.is_empty()) {
            let ty = self.store.fresh();
            self.check(result, ty, self.depth)?;
            self.show(ty, resolved[result].span)?;
        }
        let mut exporter = Exporter::default();
        let mut export = |ty: Option<Ty>, span| {
            ty.map(|ty| exporter.export(&mut self.store, ty, span, self.depth)).transpose()
        };
        let nodes = self.nodes.iter().zip(&resolved.nodes).map(|(&ty, node)| export(ty, node.span));
        let nodes = nodes.collect::<Result<_, _>>()?;
        let patterns =
            self.patterns.iter().zip(&resolved.patterns).map(|(&ty, pattern)| export(ty, pattern.span));
        let patterns = patterns.collect::<Result<_, _>>()?;
        let names = self.names.iter().zip(&resolved.names).map(|(&ty, name)| export(ty, name.span));
        let names = names.collect::<Result<_, _>>()?;
        let main = export(main_type, Span::default())?;
        let Self { namesakes, generic_cells, calls, coerced, store, .. } = self;
        let families = (0..).zip(&store.variants);
        Ok(Typing {
            table: exporter.table,
            nodes,
            patterns,
            names,
            inputs,
            main,
            generic_cells,
            namesakes,
            sorts: self.sorts.into_iter().map(|it| it.2).collect(),
            has_rich_cells: store.rich_cells == Some(true),
            compares_functions: store.compares_functions,
            families_with_functions: families
                .filter(|it| it.1.meets(Holds::FUNCTION))
                .map(|it| it.0)
                .collect(),
            calls,
            coerced,
        })
    }

    /// The inputs, which are all the arguments that the type of `main` takes, and that type.
    fn call(&mut self, main: &Main) -> Result<(Vec<Input>, Option<Ty>), Error> {
        let span = self.resolved.names[main.name.0].span;
        let Some(scheme) = self.names[main.name.0] else { return Ok((Vec::new(), None)) };
        let whole = self.store.instantiate(scheme, &mut FxHashMap::default(), span)?;
        let (mut types, mut result) = (Vec::new(), whole);
        while let Form::Applied(Former::Arrow, parts) = self.store.form(result) {
            types.push(parts[0]);
            result = parts[1];
        }
        self.parameters(main, &types)?;
        for &(_, condition) in &main.preconditions {
            let boolean = self.store.apply(Former::Bool, &[]);
            self.check(condition, boolean, self.depth)?;
        }
        let inputs = self.inputs(main, &types)?;
        if !inputs.is_empty() {
            self.show(result, span)?;
        }
        Ok((inputs, Some(whole)))
    }

    fn parameters(&mut self, main: &Main, types: &[Ty]) -> Result<(), Error> {
        for (parameter, &ty) in main.parameters.iter().zip(types) {
            self.names[parameter.input.0] = Some(ty);
            self.pattern(parameter.pattern, ty, self.depth)?;
        }
        Ok(())
    }

    fn inputs(&mut self, main: &Main, types: &[Ty]) -> Result<Vec<Input>, Error> {
        for (parameter, &ty) in main.parameters.iter().zip(types) {
            parameter.hint.into_iter().for_each(|former| self.store.default_to(ty, former));
        }
        let (mut inputs, resolved) = (Vec::new(), self.resolved);
        for (index, &ty) in types.iter().enumerate() {
            let written = main.parameters.get(index).map(|parameter| &resolved.names[parameter.input.0]);
            let span = written.unwrap_or(&resolved.names[main.name.0]).span;
            let sort = self.input_sort(ty, span)?;
            let name = written.map_or_else(|| format!("input{}", index + 1), |input| input.name.clone());
            inputs.push(Input { name, sort });
        }
        Ok(inputs)
    }

    /// The result of the program is printed.
    fn show(&mut self, result: Ty, span: Span) -> Result<(), Error> {
        let visible = self.store.demanding(Demand::SHOWN);
        self.fit("expression", result, visible, span)
    }

    fn fit_node(&mut self, id: Id, actual: Ty, expected: Ty) -> Result<(), Error> {
        self.fit("expression", actual, expected, self.resolved[id].span)
    }

    /// Unifies the type that an expression or a pattern has with the one that its place expects.
    fn fit(&mut self, what: &str, actual: Ty, expected: Ty, span: Span) -> Result<(), Error> {
        let cause = match self.store.unify(actual, expected, span) {
            Ok(()) => return Ok(()),
            Err(Misfit::Limit(error)) => return Err(error),
            Err(Misfit::Clash) => "",
            Err(Misfit::Cycle) => ", and no type can contain itself",
            Err(Misfit::Unmet(obstacle, part)) => {
                match obstacle {
                    Obstacle::ErasedString => self.needs.add(Need::Strings),
                    Obstacle::ErasedException => self.needs.add(Need::Exceptions),
                    _ => {}
                }
                let ([part], rule) = (self.texts([part], span)?, obstacle.rule());
                let message = format!("the type `{part}` is not supported here: {rule}");
                return Err(Error::new(ErrorKind::Unsupported, span, message));
            }
        };
        let [actual, expected] = self.texts([actual, expected], span)?;
        Err(Error::typing(
            span,
            format!("this {what} has type `{actual}` but `{expected}` was expected{cause}"),
        ))
    }

    /// Types as an error shows them.
    fn texts<const N: usize>(&mut self, types: [Ty; N], span: Span) -> Result<[String; N], Error> {
        const CHARACTERS: usize = 200;
        let mut exporter = Exporter::default();
        let mut ids = [TypeId(0); N];
        for (id, ty) in ids.iter_mut().zip(types) {
            *id = exporter.export(&mut self.store, ty, span, self.depth)?;
        }
        let shorten =
            |text: String| if text.len() > CHARACTERS { format!("{text:.CHARACTERS$}...") } else { text };
        Ok(exporter.table.show(ids, &self.resolved.variant_types).map(shorten))
    }
}
