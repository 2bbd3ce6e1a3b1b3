//! Forgeries: files that no inference would write. They are edits of a certificate's JSON, made without
//! regard to what it means. If its program fails, the checker must reject whatever comes of them.

use plumbline_abstract::certificate::Certificate;
use serde_json::{Value, json};

use crate::dice::Dice;

/// The lists that hold the typing.
const LISTS: [&str; 5] = ["calls", "frames", "nodes", "types", "refinements"];
/// The heads that have no parts, in the notation of the file.
const PLAIN_HEADS: [&str; 7] = ["int", "()", "false", "true", "[]", "function 1", "function 2"];
/// How many bytes of forgeries one certificate gives, and the most forgeries.
const BYTES: usize = 12_000;
const MOST: usize = 12;

/// Those edits of a certificate that can still be read.
pub(super) fn draw(certificate: &Certificate, dice: &mut Dice) -> Vec<Certificate> {
    let text = certificate.to_json();
    let count = MOST.min(BYTES / text.len());
    let Some(plain) = (count > 0).then(|| serde_json::from_str::<Value>(&text).ok()).flatten() else {
        return Vec::new();
    };
    let mut places = Vec::new();
    LISTS.iter().for_each(|list| walk(&plain[list], format!("/{list}"), format!("/{list}"), &mut places));
    // Much of a typing is never needed, so most edits go where they can hide a failure: to its refinements.
    let is_formula = |kind: &str| kind == "/refinements/";
    let (formulas, others): (Vec<_>, Vec<_>) = places.iter().partition(|place| is_formula(&place.0));
    let mut chosen = dice.spread(formulas.iter().map(|place| ((), *place)), count / 2);
    chosen.extend(
        dice.spread(others.iter().map(|it| (it.0.as_str(), *it)), count / 3).iter().map(|it| ((), it.1)),
    );

    let mut files = vec![padded(plain.clone(), dice)];
    for (_, (kind, pointer)) in chosen {
        let kin = Vec::from_iter(places.iter().filter(|place| place.0 == *kind));
        let other = plain.pointer(&dice.pick(&kin).1).cloned().unwrap_or_default();
        let mut file = plain.clone();
        match file.pointer_mut(pointer) {
            Some(Value::Array(items)) if !items.is_empty() && dice.chance(700) => {
                items.remove(dice.below(items.len()));
            }
            Some(Value::Bool(flag)) => *flag = !*flag,
            Some(value) => *value = other,
            None => {}
        }
        files.push(if dice.chance(200) { padded(file, dice) } else { file });
    }
    files.iter().filter_map(|file| Certificate::from_json(&file.to_string()).ok()).collect()
}

/// Adds each part of a value, as its kind and its pointer. The kind is the pointer without positions.
fn walk(value: &Value, kind: String, pointer: String, places: &mut Vec<(String, String)>) {
    match value {
        Value::Array(items) => (items.iter().enumerate())
            .for_each(|(at, item)| walk(item, format!("{kind}/"), format!("{pointer}/{at}"), places)),
        Value::Object(fields) => (fields.iter()).for_each(|(name, field)| {
            walk(field, format!("{kind}/{name}"), format!("{pointer}/{name}"), places)
        }),
        _ => {}
    }
    places.push((kind, pointer));
}

/// The same typing with more that says nothing: cases that no value has, and entries that no call fits.
fn padded(mut file: Value, dice: &mut Dice) -> Value {
    let Some(refinements) = file["refinements"].as_array_mut() else { return file };
    let never = refinements.len();
    refinements.push(json!([]));
    let (mut types, mut moved) = (Vec::new(), Vec::new());
    let relocate = |index: &mut Value, moved: &[usize]| {
        *index = json!(index.as_u64().and_then(|old| moved.get(old as usize)));
    };
    for mut cases in items(&mut file["types"]).drain(..) {
        for case in items(&mut cases) {
            case.get_mut("parts").into_iter().flat_map(items).for_each(|part| relocate(part, &moved));
            let Some(table) = case.get_mut("table").map(items) else { continue };
            for entry in table.iter_mut() {
                ["input", "output"].iter().for_each(|side| relocate(&mut entry[side], &moved));
            }
            // A table is sorted by its keys, so one of these mostly comes first, and the other last.
            for key in [json!([0, []]), json!([u32::MAX, []])] {
                if table.iter().all(|entry| entry["key"] != key) {
                    table.push(json!({"key": key, "input": types.len(), "output": types.len() + 1}));
                    types.extend([json!([]), json!([])]);
                }
            }
        }
        let head = dice.pick(&PLAIN_HEADS);
        if dice.chance(500) && items(&mut cases).iter().all(|case| case["head"] != head) {
            items(&mut cases).push(json!({"head": head, "refinement": never}));
        }
        moved.push(types.len());
        types.push(cases);
    }
    items(&mut file["nodes"]).iter_mut().for_each(|node| relocate(&mut node["type"], &moved));
    file["types"] = types.into();
    file
}

fn items(list: &mut Value) -> &mut Vec<Value> {
    list.as_array_mut().expect("an edit puts a list only in the place of a list")
}

#[cfg(test)]
mod tests {
    use plumbline_abstract::{domain, layers};
    use plumbline_semantics::{Options, load};

    use super::*;

    #[test]
    fn padding_changes_the_file_but_not_what_it_proves() {
        let text = "let f x = assert (x > 0) let main b = if b then f 1 else f 2";
        let program = load(text, &Options::default()).unwrap();
        let typing = layers::types(&program, domain::named("octagon").unwrap(), &Default::default(), None);
        let plain: Value = serde_json::from_str(&Certificate::of(&typing.unwrap()).to_json()).unwrap();
        for seed in 0..20 {
            let file = padded(plain.clone(), &mut Dice::new(seed));
            assert_ne!(file["types"], plain["types"]);
            assert_eq!(Certificate::from_json(&file.to_string()).unwrap().check(&program), Ok(()));
        }
    }
}
