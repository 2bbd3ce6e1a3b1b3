//! The local references that need no cell. An analysis forgets nothing that a cell has held, but it follows a variable.
//!
//! Such a reference, or any record of one mutable field, is made by its `let`, and then only read and assigned.
//! That happens in no function but a loop, and no handler sees an assignment that its body has made.

use rustc_hash::FxHashMap;

use crate::load::infer::Typing;
use crate::load::resolved::{Id, Name, Node, Resolved, Shape, Statement};

/// The nearest function that is not a loop, and the nearest body of a handler.
#[derive(Clone, Copy, Default, PartialEq)]
struct Surroundings {
    function: Option<Id>,
    handler: Option<Id>,
}

struct Candidate {
    made: Id,
    surroundings: Surroundings,
    /// Its reads and assignments.
    accesses: Vec<Id>,
    uses: usize,
}

pub(super) fn free_from_cells(resolved: &mut Resolved, typing: &mut Typing) {
    for (name, Candidate { made, accesses, uses, .. }) in candidates(resolved) {
        let Node::Record(fields, _, values) = &resolved.nodes[made.0].form else { continue };
        if accesses.len() != uses {
            continue;
        }
        let (first, variable) = (values[0], &mut resolved.names[name].name);
        *variable = if fields.names[0] == "contents" {
            format!("!{variable}")
        } else {
            format!("{variable}.{}", fields.names[0])
        };
        typing.names[name] = typing.nodes[first.0];
        resolved.nodes[made.0].form = Node::Block(Vec::new(), first);
        for access in accesses {
            resolved.nodes[access.0].form = match resolved[access].form {
                Node::SetField(_, _, value) => Node::Assign(Name(name), value),
                _ => Node::Current(Name(name)),
            };
        }
    }
}

/// Each local variable that is bound to a new record of one mutable field, by its index.
fn candidates(resolved: &Resolved) -> FxHashMap<usize, Candidate> {
    let (mut around, mut all) = (vec![Surroundings::default(); resolved.nodes.len()], FxHashMap::default());
    for id in resolved.parts_first().into_iter().rev() {
        let (here, form) = (around[id.0], &resolved[id].form);
        form.children().into_iter().for_each(|part| around[part.0] = here);
        match form {
            Node::Function(_, body) if !resolved.loops.contains(&id) => around[body.0].function = Some(id),
            Node::Handle(body, _) => around[body.0].handler = Some(id),
            Node::Block(statements, _) => {
                let made = statements.iter().filter_map(|statement| new_reference(resolved, statement));
                all.extend(made.map(|(name, made)| {
                    (name.0, Candidate { made, surroundings: here, accesses: vec![], uses: 0 })
                }));
            }
            Node::Variable(name) => all.get_mut(&name.0).into_iter().for_each(|it| it.uses += 1),
            Node::Field(_, record) | Node::SetField(_, record, _) => {
                if let Node::Variable(name) = resolved.bare(*record)
                    && let Some(it) = all.get_mut(&name.0)
                    && it.surroundings.function == here.function
                    && (it.surroundings.handler == here.handler || matches!(form, Node::Field(..)))
                {
                    it.accesses.push(id);
                }
            }
            _ => {}
        }
    }
    all
}

fn new_reference(resolved: &Resolved, statement: &Statement) -> Option<(Name, Id)> {
    let Statement::Let { pattern, mut value, .. } = *statement else { return None };
    let Shape::Bind(inner, name) = *resolved.bare_shape(pattern) else { return None };
    while let Node::Annotated(inner, _) = resolved[value].form {
        value = inner;
    }
    let Node::Record(fields, None, _) = &resolved[value].form else { return None };
    let is_cell = matches!(resolved.record(fields.family), [only] if only.is_mutable);
    (is_cell && matches!(resolved[inner].form, Shape::Wildcard)).then_some((name, value))
}
