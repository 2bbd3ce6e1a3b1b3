//! JM's oracle `HM`: the ML types that templates refine, inferred on the core.
//!
//! Soundness does not rest on this. Types that do not unify are left as they are, and a value that
//! meets a template of another shape stops constraint generation.

use std::rc::Rc;

use plumbline_semantics::program::{Constructor, Expr, Label, Operator, Program, Sort, Var};

/// An ML type without variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::liquid) struct Shape(pub Former, pub Rc<[Shape]>);

/// What a type is built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::liquid) enum Former {
    /// A variable that nothing determines. By parametricity no value has this type.
    Never,
    Int,
    Bool,
    /// A tuple of its parts, or `unit`.
    Product,
    List,
    Array,
    /// A variant type of this family, with one part for the field of each constructor.
    Variant(u32),
    Function,
}

/// The shapes that generalised variables stand for in one instance of a definition.
pub(in crate::liquid) type Instance = im::HashMap<usize, Shape>;

/// An index into [`Shapes::types`].
type Type = usize;

#[derive(Clone)]
enum Node {
    Variable { level: u32 },
    Link(Type),
    Built(Former, Rc<[Type]>),
}

const GENERALISED: u32 = u32::MAX;

/// The nodes that one operation on types may visit. Types can be exponentially large.
const FUEL: u32 = 2_000;

/// The nodes of all types together. Each use of a variant makes one for each of its constructors.
const MOST_NODES: usize = 2_000_000;

/// The type of each expression.
pub(in crate::liquid) struct Shapes<'p> {
    program: &'p Program,
    types: Vec<Node>,
    of_label: Vec<Type>,
    of_variable: Vec<Type>,
    /// At each use of a variable, its generalised type variables with their copies.
    copies: Vec<Vec<(Type, Type)>>,
    level: u32,
    fuel: u32,
}

impl<'p> Shapes<'p> {
    /// The types, unless they are too large.
    pub fn infer(program: &'p Program) -> Option<Self> {
        let mut shapes = Self {
            program,
            types: vec![Node::Variable { level: 0 }],
            of_label: vec![0; program.labels().len()],
            of_variable: vec![0; program.variables().len()],
            copies: vec![Vec::new(); program.labels().len()],
            level: 0,
            fuel: 0,
        };
        shapes.expression(program.root());
        (shapes.types.len() <= MOST_NODES).then_some(shapes)
    }

    /// The shape of a function in an instance, unless it is too large.
    pub fn of(&self, lambda: Label, instance: &Instance) -> Option<Shape> {
        self.resolve(self.of_label[lambda.index()], instance, &mut { FUEL })
    }

    /// What a use of a variable, in an instance, puts for the variable's generalised type variables.
    pub fn instantiation(&self, used: Label, instance: &Instance) -> Option<Instance> {
        let copies = self.copies[used.index()].iter();
        copies.map(|&(generic, copy)| Some((generic, self.resolve(copy, instance, &mut { FUEL })?))).collect()
    }

    fn resolve(&self, of: Type, instance: &Instance, fuel: &mut u32) -> Option<Shape> {
        *fuel = fuel.checked_sub(1)?;
        let of = self.find(of);
        let Node::Built(former, parts) = &self.types[of] else {
            return instance.get(&of).map_or(Some(Shape(Former::Never, Rc::default())), |it| it.spend(fuel));
        };
        let parts = parts.iter().map(|&part| self.resolve(part, instance, fuel));
        Some(Shape(*former, parts.collect::<Option<_>>()?))
    }

    fn expression(&mut self, mut label: Label) -> Type {
        let program = self.program;
        loop {
            if self.types.len() > MOST_NODES {
                return 0;
            }
            label = match &program[label] {
                Expr::Let { variable, bound, body } => {
                    self.of_variable[variable.index()] = self.generalising(*bound);
                    *body
                }
                Expr::LetRec { bindings, body } => {
                    self.recursive(bindings);
                    *body
                }
                _ => break,
            };
        }
        let inferred = self.unbound(label);
        self.of_label[label.index()] = inferred;
        inferred
    }

    fn unbound(&mut self, label: Label) -> Type {
        let program = self.program;
        match &program[label] {
            Expr::Integer(_) => self.built(Former::Int, []),
            Expr::Variable(variable) => {
                self.fuel = FUEL;
                self.copy(self.of_variable[variable.index()], label)
            }
            Expr::Lambda { parameters, body } => {
                let parameters: Vec<_> = parameters.iter().map(|&it| self.bind_fresh(it)).collect();
                let result = self.expression(*body);
                self.function(&parameters, result)
            }
            Expr::Apply { function, arguments } => {
                let (function, result) = (self.expression(*function), self.fresh());
                let arguments: Vec<_> = arguments.iter().map(|&it| self.expression(it)).collect();
                let wanted = self.function(&arguments, result);
                self.equate(function, wanted);
                result
            }
            Expr::If { condition, consequent, alternative } => {
                let (bool, result) = (self.built(Former::Bool, []), self.fresh());
                self.expect(&[*condition, *consequent, *alternative], &[bool, result, result]);
                result
            }
            Expr::Primitive { operator, operands } => {
                let (wanted, result) = self.operator(*operator);
                self.expect(operands, &wanted);
                result
            }
            Expr::Construct { constructor, fields } => {
                let (wanted, result) = self.constructor(*constructor);
                self.expect(fields, &wanted);
                result
            }
            Expr::Case { scrutinee, arms, default } => {
                let (matched, result) = (self.generalising(*scrutinee), self.fresh());
                for arm in arms {
                    let fields = self.fields(matched, arm.constructor);
                    arm.fields
                        .iter()
                        .zip(fields)
                        .for_each(|(it, field)| self.of_variable[it.index()] = field);
                    self.expect(&[arm.body], &[result]);
                }
                self.expect(default.as_slice(), &[result]);
                result
            }
            Expr::Input(index) => self.sort(&program.inputs()[*index].sort),
            Expr::Let { .. } | Expr::LetRec { .. } | Expr::Fail(_) | Expr::Reject => self.fresh(),
        }
    }

    fn expect(&mut self, labels: &[Label], wanted: &[Type]) {
        for (&label, &wanted) in labels.iter().zip(wanted) {
            let found = self.expression(label);
            self.equate(found, wanted);
        }
    }

    /// The type of a bound expression, generalised. If the expression makes a call, what lies in a
    /// function or an array is not: OCaml's relaxed value restriction.
    fn generalising(&mut self, bound: Label) -> Type {
        self.level += 1;
        let inferred = self.expression(bound);
        self.level -= 1;
        if !self.is_value(bound) {
            self.restrict(inferred);
        }
        self.generalise(inferred);
        inferred
    }

    /// Keeps the variables in the functions and arrays of a type from being generalised.
    fn restrict(&mut self, of: Type) {
        let mut pending = vec![(of, false)];
        for _ in 0..FUEL {
            let Some((next, is_weak)) = pending.pop() else { return };
            let next = self.find(next);
            match &mut self.types[next] {
                Node::Built(former, parts) => {
                    let is_weak = is_weak || matches!(former, Former::Function | Former::Array);
                    pending.extend(parts.iter().map(|&part| (part, is_weak)));
                }
                Node::Variable { level } if is_weak && *level != GENERALISED => {
                    *level = self.level.min(*level)
                }
                Node::Variable { .. } | Node::Link(_) => {}
            }
        }
    }

    fn is_value(&self, label: Label) -> bool {
        let mut pending = vec![label];
        while let Some(label) = pending.pop() {
            match &self.program[label] {
                Expr::Apply { .. } => return false,
                Expr::Lambda { .. } => {}
                Expr::If { consequent, alternative, .. } => pending.extend([consequent, alternative]),
                other => pending.extend(other.children()),
            }
        }
        true
    }

    fn recursive(&mut self, bindings: &[(Var, Label)]) {
        self.level += 1;
        let types: Vec<_> = bindings.iter().map(|binding| self.bind_fresh(binding.0)).collect();
        self.expect(&bindings.iter().map(|binding| binding.1).collect::<Vec<_>>(), &types);
        self.level -= 1;
        types.into_iter().for_each(|inferred| self.generalise(inferred));
    }

    fn operator(&mut self, operator: Operator) -> (Vec<Type>, Type) {
        let [int, bool, unit] = [Former::Int, Former::Bool, Former::Product].map(|it| self.built(it, []));
        let any = self.fresh();
        let [list, array] = [Former::List, Former::Array].map(|it| self.built(it, [any]));
        match operator {
            Operator::Not | Operator::RandomBool => (vec![bool], bool),
            Operator::Compare(_) => (vec![any, any], bool),
            Operator::ListLength => (vec![list], int),
            Operator::ArrayMake => (vec![int, any], array),
            Operator::ArrayLength => (vec![array], int),
            Operator::ArrayGet => (vec![array, int], any),
            Operator::ArraySet => (vec![array, int, any], unit),
            _ => (vec![int, int], int),
        }
    }

    /// The types of a constructor's fields, and of what it builds.
    fn constructor(&mut self, constructor: Constructor) -> (Vec<Type>, Type) {
        let (former, count) = match constructor {
            Constructor::Unit | Constructor::Tuple(_) => (Former::Product, constructor.arity()),
            Constructor::Bool(_) => (Former::Bool, 0),
            Constructor::Nil | Constructor::Cons => (Former::List, 1),
            Constructor::Variant(it) => (
                Former::Variant(it.family),
                self.program.variant_types()[it.family as usize].constructors.len(),
            ),
        };
        let parts: Vec<_> = (0..count).map(|_| self.fresh()).collect();
        let whole = self.built(former, parts.as_slice());
        (field_types(constructor, &parts, whole), whole)
    }

    /// The types of the fields of a scrutinee, which are as general as its own type.
    fn fields(&mut self, matched: Type, constructor: Constructor) -> Vec<Type> {
        if let (Node::Built(Former::Variant(family), parts), Constructor::Variant(variant)) =
            (&self.types[self.find(matched)], constructor)
            && *family == variant.family
        {
            return field_types(constructor, parts, matched);
        }
        if self.types.len() > MOST_NODES {
            return Vec::new();
        }
        let (fields, whole) = self.constructor(constructor);
        self.equate(whole, matched);
        fields
    }

    fn sort(&mut self, sort: &Sort) -> Type {
        match sort {
            Sort::Int => self.built(Former::Int, []),
            Sort::List(element) | Sort::Array(element) => {
                let element = self.sort(element);
                self.built(
                    if matches!(sort, Sort::List(_)) { Former::List } else { Former::Array },
                    [element],
                )
            }
            Sort::Data(constructors) => {
                let whole = self.fresh();
                for (constructor, sorts) in constructors {
                    for (field, sort) in self.fields(whole, *constructor).into_iter().zip(sorts) {
                        let sort = self.sort(sort);
                        self.equate(field, sort);
                    }
                }
                whole
            }
        }
    }

    fn function(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters.iter().rev().fold(result, |result, &it| self.built(Former::Function, [it, result]))
    }

    fn built(&mut self, former: Former, parts: impl Into<Rc<[Type]>>) -> Type {
        self.types.push(Node::Built(former, parts.into()));
        self.types.len() - 1
    }

    fn fresh(&mut self) -> Type {
        self.types.push(Node::Variable { level: self.level });
        self.types.len() - 1
    }

    fn bind_fresh(&mut self, variable: Var) -> Type {
        self.of_variable[variable.index()] = self.fresh();
        self.of_variable[variable.index()]
    }

    fn find(&self, mut of: Type) -> Type {
        while let Node::Link(next) = self.types[of] {
            of = next;
        }
        of
    }

    /// The variables of a type, each with its level, unless the type is too large.
    fn variables(&self, of: Type) -> Option<Vec<(Type, u32)>> {
        let (mut pending, mut found) = (vec![of], Vec::new());
        for _ in 0..FUEL {
            let Some(next) = pending.pop().map(|it| self.find(it)) else { return Some(found) };
            match &self.types[next] {
                Node::Built(_, parts) => pending.extend(parts.iter()),
                Node::Variable { level } => found.push((next, *level)),
                Node::Link(_) => {}
            }
        }
        None
    }

    fn equate(&mut self, left: Type, right: Type) {
        let mut pending = vec![(left, right)];
        for _ in 0..FUEL {
            let Some((left, right)) = pending.pop() else { return };
            let (left, right) = (self.find(left), self.find(right));
            match (&self.types[left], &self.types[right]) {
                (Node::Variable { level }, _) => self.link(left, *level, right),
                (_, Node::Variable { level }) => self.link(right, *level, left),
                (Node::Built(one, ones), Node::Built(other, others)) if one == other && left != right => {
                    pending.extend(ones.iter().copied().zip(others.iter().copied()));
                }
                _ => {}
            }
        }
    }

    fn link(&mut self, variable: Type, level: u32, target: Type) {
        let inner = self.variables(target).filter(|inner| inner.iter().all(|it| it.0 != variable));
        let Some(inner) = inner else { return };
        // A pattern's fresh variables take on the generality of what they match.
        for (other, deeper) in inner.into_iter().filter(|it| it.1 != GENERALISED) {
            self.types[other] = Node::Variable { level: level.min(deeper) };
        }
        self.types[variable] = Node::Link(target);
    }

    fn generalise(&mut self, of: Type) {
        for (variable, level) in self.variables(of).unwrap_or_default() {
            if level > self.level {
                self.types[variable] = Node::Variable { level: GENERALISED };
            }
        }
    }

    fn copy(&mut self, of: Type, used: Label) -> Type {
        let of = self.find(of);
        self.fuel = self.fuel.saturating_sub(1);
        match self.types[of].clone() {
            Node::Variable { level: GENERALISED } => {
                let known = self.copies[used.index()].iter().find(|pair| pair.0 == of).map(|pair| pair.1);
                known.unwrap_or_else(|| {
                    let copy = self.fresh();
                    self.copies[used.index()].push((of, copy));
                    copy
                })
            }
            Node::Built(former, parts) if !parts.is_empty() && self.fuel > 0 => {
                let parts: Vec<_> = parts.iter().map(|&part| self.copy(part, used)).collect();
                self.built(former, parts)
            }
            _ => of,
        }
    }
}

fn field_types(constructor: Constructor, parts: &[Type], whole: Type) -> Vec<Type> {
    match constructor {
        Constructor::Cons => vec![parts[0], whole],
        Constructor::Variant(variant) if variant.arity > 0 => vec![parts[variant.tag as usize]],
        Constructor::Tuple(_) => parts.to_vec(),
        _ => Vec::new(),
    }
}

impl Shape {
    /// A copy, if the fuel pays for each of its nodes.
    fn spend(&self, fuel: &mut u32) -> Option<Self> {
        *fuel = fuel.checked_sub(1)?;
        self.1.iter().try_for_each(|part| part.spend(fuel).map(drop)).map(|()| self.clone())
    }
}
