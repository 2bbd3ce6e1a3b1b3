//! The flow graph for Graphviz: a box for each function, a row in it for each call that it makes,
//! and an arrow from each row to the functions that may flow there.

use std::collections::BTreeMap;

use plumbline_abstract::flows::Applied;

use super::alarms::Alarm;
use super::names::Named;
use super::sites::Sites;

#[derive(Default)]
struct Row<'a> {
    callees: Option<&'a BTreeMap<Named, Applied>>,
    alarm: Option<&'a str>,
}

const PREAMBLE: &str = r##"digraph flows {
  graph [rankdir=LR, labelloc=t, fontname="Helvetica", fontsize=12, nodesep=0.35, ranksep=0.8]
  node [shape=plain, fontname="Helvetica", fontsize=11]
  edge [color="#33587f", arrowsize=0.7]"##;

const TABLE: &str = r##"<table border="0" cellborder="1" cellspacing="0" cellpadding="4" color="#888888">"##;

pub fn graph(sites: &Sites, alarms: &[Alarm], title: &str) -> String {
    let top = (!sites.enclosing.is_empty()).then_some(None);
    let functions = top.into_iter().chain(sites.functions.keys().map(Some));
    let mut boxes: BTreeMap<Option<&Named>, (usize, BTreeMap<&Named, Row<'_>>)> =
        functions.enumerate().map(|(number, function)| (function, (number, BTreeMap::new()))).collect();
    for (call, site) in &sites.calls {
        for caller in &site.callers {
            boxes.entry(caller.as_ref()).or_default().1.entry(call).or_default().callees =
                Some(&site.callees);
        }
    }
    for alarm in alarms {
        let rows = &mut boxes.entry(sites.enclosing[alarm.label.index()].as_ref()).or_default().1;
        rows.entry(&alarm.operation).or_default().alarm = Some(&alarm.message);
    }

    let mut lines = vec![PREAMBLE.to_owned(), format!("  label=<{}>", escape(title))];
    for (function, (number, rows)) in &boxes {
        let called = function.is_none_or(|function| sites.functions[function]);
        let (colour, remark) = if called { ("#dbe7f3", "") } else { ("#eeeeee", "<br/><i>never called</i>") };
        let heading = function.map_or_else(|| "top level".to_owned(), cell);
        lines.push(format!("  f{number} [label=<{TABLE}"));
        lines.push(format!(
            r#"    <tr><td port="head" bgcolor="{colour}"><b>{heading}</b>{remark}</td></tr>"#
        ));
        for (index, (expression, row)) in rows.iter().enumerate() {
            let colour = if row.alarm.is_some() { "#fbd9d6" } else { "white" };
            let alarm =
                row.alarm.map(|message| format!("<br/><i>{}</i>", escape(message))).unwrap_or_default();
            lines.push(format!(
                r#"    <tr><td port="r{index}" align="left" balign="left" bgcolor="{colour}">{}{alarm}</td></tr>"#,
                cell(expression)
            ));
        }
        lines.push("  </table>>]".to_owned());
        for (index, row) in rows.values().enumerate() {
            for (callee, applied) in row.callees.into_iter().flatten() {
                let target = boxes[&Some(callee)].0;
                let side = if target == *number { 'e' } else { 'w' };
                let style = if *applied == Applied::Partly { " [style=dashed]" } else { "" };
                lines.push(format!("  f{number}:r{index}:e -> f{target}:head:{side}{style}"));
            }
        }
    }
    lines.push("}".to_owned());
    lines.join("\n")
}

fn cell(named: &Named) -> String {
    format!(r##"<font color="#666666">{}</font>  {}"##, named.at, escape(&named.name))
}

/// Text for an HTML-like label, in which Graphviz reads both markup and escapes such as `\N`.
fn escape(text: &str) -> String {
    plumbline_proptests::xml::escape(&text.replace(char::is_control, "\u{fffd}")).replace('\\', r"\\")
}
