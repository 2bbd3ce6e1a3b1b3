//! `plumbline report`: the data in its pages, and the files that it writes.

use std::fs;

use serde_json::{Value, json};

use crate::Folder;

/// Text that would end the page's data, run as a script, or fill a slot of the frame, if it could.
pub const MARKUP: &str = "</script><img src=x onerror=\"document.title='run'\"><!--<script> &amp; \u{2028} 𝛌 /* script */ \"data slot\"";
pub const TWO_CALLS: &str = "let double x = x + x\nlet twice y = double y\nlet main n = twice n + twice 5\n";

/// A campaign's report with a finding that is all markup.
pub fn campaign_with_markup() -> Value {
    let layer = json!({
        "sound": 6, "violations": 1, "inconclusive": { MARKUP: 1 }, "facts": 90, "rules": { "if": 8, "widen": 0 },
    });
    json!({
        "version": 1, "settings": MARKUP, "parts": [{ "seed": u64::MAX, "shard": "1/1", "programs": 8 }],
        "finished": true, "programs": 8, "conclusive": 7, "facts": 90, "seconds": 0.5,
        "layers": { "types": layer }, "constructs": { MARKUP: 3 },
        "violations": [{
            "layer": "types", "program": MARKUP, "message": MARKUP, "details": [[MARKUP, MARKUP]],
            "runs": [], "replay": "plumbline check {}", "seed": u64::MAX, "index": 2,
        }],
    })
}

/// The exit status, and the data of the page.
fn report(folder: &Folder, arguments: &str) -> (i32, Value) {
    let ran = folder.run(&format!("report {arguments} --out page.html"));
    let html = fs::read_to_string(folder.path("page.html")).unwrap_or_else(|_| panic!("{ran:?}"));
    let data = html.split_once("application/json\">").unwrap().1.split_once('<').unwrap().0;
    (ran.status, serde_json::from_str(data).unwrap())
}

/// The values at the last place with this text.
fn values<'a>(data: &'a Value, code: &str) -> &'a Value {
    let text = data["content"]["text"].as_str().unwrap();
    let offset = |place: &Value, end: &str| place[end].as_u64().unwrap() as usize;
    let mut places = data["content"]["places"].as_array().unwrap().iter();
    &places.rfind(|place| &text[offset(place, "start")..offset(place, "end")] == code).unwrap()["values"]
}

fn has_note(data: &Value, words: &str) -> bool {
    data["notes"].as_array().unwrap().iter().any(|note| note.as_str().unwrap().contains(words))
}

#[test]
fn each_call_is_set_beside_the_context_that_stands_for_it() {
    let folder = Folder::new().with("a.ml", TWO_CALLS);
    for (k, contexts) in [(1, [1, 0, 0]), (2, [1, 1, 1])] {
        let (status, data) = report(&folder, &format!("a.ml --input 3 -k {k}"));
        let calls = &values(&data, "x + x")["calls"];
        assert_eq!((status, &data["notes"]), (0, &json!([])));
        assert_eq!([&calls[0]["value"], &calls[1]["value"]], ["10", "6"]);
        assert_eq!([&calls[0]["contexts"], &calls[1]["contexts"]], [&json!([0, 0, 0]), &json!(contexts)]);
        let relational = &values(&data, "x + x")["layers"][0][1];
        assert_eq!(relational[0], calls[1]["stack"]);
        assert!(relational[1].as_str().unwrap().contains("ν: 6"), "{relational}");
    }
}

#[test]
fn a_place_has_the_value_of_its_own_text() {
    let text = "let main n = let (a, b) = (List.rev [n; 2], max n 9) in List.fold_left (+) b a";
    let (_, data) = report(&Folder::new().with("a.ml", text), "a.ml --input 1");
    for (code, value) in [("List.rev [n; 2]", "[2; 1]"), ("max n 9", "9"), ("List.fold_left (+) b a", "12")] {
        assert_eq!(values(&data, code)["calls"][0]["value"], value, "{code}");
    }
    assert!(values(&data, "(+)")["calls"][0]["value"].as_str().unwrap().contains("9 2 → 11"));
}

#[test]
fn a_parameter_has_the_type_of_the_arguments_and_a_definition_is_no_expression() {
    let text = "let f unused = 0\nlet main n = f (n + 1)";
    let (_, data) = report(&Folder::new().with("a.ml", text), "a.ml --input 1");
    assert_eq!(values(&data, "unused")["layers"][0][0][1], "{(input n: 1, ν: 2)}");
    assert_eq!(data["content"]["places"][0]["end"], text.find('\n').unwrap());
}

#[test]
fn a_failing_input_is_picked_and_marked() {
    let (status, data) = report(&Folder::new().with("a.ml", "let main x =\n  assert (x > 0)"), "a.ml");
    let marks = data["content"]["marks"].as_array().unwrap();
    let marks: Vec<_> = marks.iter().map(|mark| json!([mark["kind"], mark["place"]["at"]])).collect();
    assert_eq!((status, json!(marks)), (0, json!([["failure", "2:3"], ["alarm", "2:3"]])));
}

#[test]
fn a_seeded_fault_shows_as_a_violation() {
    let folder = Folder::new().with("a.ml", "let main x = 1 / x");
    let (status, data) = report(&folder, "a.ml --input 0 --mutant types-trust-divisors");
    assert_eq!((status, &data["content"]["marks"][0]["kind"]), (1, &json!("violation")));
    assert!(has_note(&data, "types-trust-divisors"));
}

#[test]
fn what_is_too_large_is_cut_with_a_note() {
    let folder = Folder::new()
        .with("long.ml", format!("let x = 1 (* {} *)", "é".repeat(150_000)))
        .with("endless.ml", "let rec up n = up (n + 1)\nlet main () = up 0");
    assert!(has_note(&report(&folder, "long.ml").1, "bytes of the source"));
    let (status, data) = report(&folder, "endless.ml --fuel 400");
    assert_eq!((status, values(&data, "n + 1")["calls"].as_array().unwrap().len()), (3, 40));
    assert!(
        has_note(&data, "first 40 calls") && has_note(&data, "relational layer has no result"),
        "{}",
        data["notes"]
    );

    let mut campaign = campaign_with_markup();
    campaign["violations"] = vec![campaign["violations"][0].clone(); 201].into();
    let (_, data) = report(&folder.with("many.json", campaign.to_string()), "many.json");
    assert!(has_note(&data, "cut to 200") && data["content"]["findings"][200].is_null());
}

#[test]
fn markup_stays_inside_the_data() {
    let text = format!("(* {MARKUP} *) let x' = 1");
    let folder = Folder::new().with("a.ml", &text).with("a.json", campaign_with_markup().to_string());
    assert_eq!(report(&folder, "a.ml").1["content"]["text"], text);
    let (status, data) = report(&folder, "a.json");
    assert_eq!((status, &data["content"]["findings"][0]["message"]), (1, &json!(MARKUP)));
    assert_eq!(data["content"]["seeds"], json!([u64::MAX.to_string()]));
}

#[test]
fn only_an_earlier_page_is_replaced() {
    let folder =
        Folder::new().with("a.ml", TWO_CALLS).with("mine.html", "<!doctype html>").with("bad.json", "{");
    for out in ["a.ml", "./a.ml"] {
        folder.run(&format!("report a.ml --out {out}")).is_refused_for("`.ml` file");
    }
    folder.run("report a.ml --out mine.html").is_refused_for("would replace");
    assert_eq!(fs::read_to_string(folder.path("a.ml")).unwrap(), TWO_CALLS);
    folder.run("report a.ml --out .").is_refused_for("folder");
    folder.run("report bad.json --out page.html").is_refused_for("not a valid campaign report");
    folder.run("report bad.json -k 1 --out page.html").is_refused_for("do not apply");
    assert!(!folder.path("page.html").exists());
}
