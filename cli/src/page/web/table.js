// The table of one expression: a row for each call, and a cell of a layer across the calls that it stands for.
"use strict";

/** @typedef {{stack: string, value: string, history: [number, string][] | null, contexts: (number | null)[]}} Call */
/** @typedef {{calls: Call[], layers: [string, string][][], cut: boolean}} Values */
/** @typedef {{call?: Call, contexts: (number | null)[]}} Row */

const COLUMNS = [
  ["Call stack", "most recent site first"],
  ["Concrete", "this run"],
  ["Relational", "this run, whole stacks"],
  ["Collapsed", "this run, last k sites"],
  ["Types", "every run, last k sites"],
];

/** @type {(a: Row, b: Row, layer: number) => number} */
function order(a, b, layer) {
  return (a.contexts[layer] ?? -1) - (b.contexts[layer] ?? -1);
}

/**
 * The calls, grouped by their contexts. Then the contexts without a call, each beside one with its last sites.
 * @param {Values} values
 */
function rowsOf({ calls, layers }) {
  /** @type {Row[]} */
  const rows = calls.map((call) => ({ call, contexts: call.contexts }));
  rows.sort((a, b) => order(a, b, 2) || order(a, b, 1));
  for (const layer of [2, 1, 0]) {
    layers[layer].forEach(([context], index) => {
      if (rows.some((row) => row.contexts[layer] === index)) return;
      const beside = rows.find(({ call, contexts }) => {
        const above = contexts[layer + 1];
        if (call || contexts[layer] !== null || typeof above !== "number") return false;
        return `${context.split(" ")[0]}·`.startsWith(`${layers[layer + 1][above][0].split(" ")[0]}·`);
      });
      if (beside) beside.contexts[layer] = index;
      else rows.push({ contexts: layers.map((_, other) => (other === layer ? index : null)) });
    });
  }
  return rows;
}

/** A value in parts that lines break between, such as its conjuncts. @param {string} text */
function phrases(text) {
  return text.split(/(?<= && |, | → | ◁ | \| )/).map((part) => element("span", { class: "phrase" }, part));
}

/** @param {string} text */
function emptyCell(text) {
  return element("td", { class: "absent" }, text);
}

/** @type {(call: Call, iterate: number, last: number) => HTMLElement} */
function concreteCell({ value, history }, iterate, last) {
  if (!history && iterate < last) return emptyCell("not kept");
  const [since, text] = history
    ? (history.findLast(([number]) => number <= iterate) ?? [-1, "⊥"])
    : [-1, value];
  return element("td", { class: since === iterate ? "concrete grown" : "concrete" }, ...phrases(text));
}

/**
 * @param {Values} values
 * @param {boolean[]} computed Whether each layer has a result.
 * @param {number} iterate
 * @param {number} last The number of the last iterate.
 */
function valueTable(values, computed, iterate, last) {
  const rows = rowsOf(values);
  const body = rows.map(({ call, contexts }, number) => {
    const cells = contexts.flatMap((index, layer) => {
      if (index === null) return [emptyCell(computed[layer] ? "–" : "no result")];
      if (rows[number - 1]?.contexts[layer] === index) return [];
      let height = 1;
      while (rows[number + height]?.contexts[layer] === index) height += 1;
      const [context, type] = values.layers[layer][index];
      const label = layer === 0 && call ? [] : [element("small", {}, context)];
      return [element("td", { rowspan: String(height) }, ...label, ...phrases(type))];
    });
    const stack = call ? element("th", { scope: "row" }, call.stack) : emptyCell("–");
    return element(
      "tr",
      {},
      stack,
      call ? concreteCell(call, iterate, last) : emptyCell("no value in this run"),
      ...cells,
    );
  });
  if (values.cut || rows.length === 0) {
    const remark = values.cut
      ? "Some calls or contexts are left out."
      : "No value, and no type, in any context.";
    body.push(element("tr", {}, element("td", { class: "absent", colspan: "5" }, remark)));
  }
  const head = COLUMNS.map(([name, hint]) =>
    element("th", { scope: "col" }, name, element("small", {}, hint)),
  );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...head)),
    element("tbody", {}, ...body),
  );
}
