// The page of a campaign: its findings, and charts of outcomes and coverage.
"use strict";

/** @typedef {Record<string, number>} Counts */
/** @typedef {{sound: number, violations: number, inconclusive: Counts, facts: number, rules: Counts}} Layer */
/** @typedef {{layer: string, message: string, program: string, details: [string, string][]}} Finding */
/**
 * @typedef {object} Campaign
 * @property {string} settings
 * @property {string[]} seeds
 * @property {number} seconds
 * @property {number} found
 * @property {Finding[]} findings
 * @property {{programs: number, conclusive: number, facts: number, layers: Record<string, Layer>, constructs: Counts}} tally
 */

/** @param {number} count */
function figure(count) {
  return count.toLocaleString("en");
}

/** A bar of parts, each with a style and a share of the width. @param {[string, number][]} parts */
function bar(parts) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("aria-hidden", "true");
  let left = 0;
  for (const [style, share] of parts) {
    const rectangle = svg.appendChild(document.createElementNS(namespace, "rect"));
    const attributes = { class: style, x: `${100 * left}%`, width: `${100 * share}%`, height: "100%" };
    for (const [name, value] of Object.entries(attributes)) rectangle.setAttribute(name, value);
    left += share;
  }
  return svg;
}

/** @type {(name: string, parts: [string, number][], figures: Child[]) => HTMLElement} */
function chartRow(name, parts, figures) {
  const cells = figures.map((text) => element("td", {}, text));
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, name),
    element("td", { class: "plot" }, bar(parts)),
    ...cells,
  );
}

/** @param {Counts} counts */
function reached(counts) {
  const all = Object.values(counts);
  return `${all.filter((count) => count > 0).length} of ${all.length}`;
}

/** Counts span many powers of ten, so the scale is logarithmic. @type {(title: string, counts: Counts) => HTMLElement} */
function coverageChart(title, counts) {
  const entries = Object.entries(counts).toSorted((a, b) => b[1] - a[1]);
  const scale = Math.log1p(Math.max(1, ...Object.values(counts)));
  const rows = entries.map(([name, count]) => {
    const text = count > 0 ? figure(count) : element("span", { class: "badge alarm" }, "never");
    return chartRow(name, [["count", Math.log1p(count) / scale]], [text]);
  });
  const caption = element(
    "caption",
    {},
    title,
    element("small", {}, `${reached(counts)} reached; logarithmic scale`),
  );
  return element("table", { class: "chart" }, caption, ...rows);
}

/** @param {[string, Layer][]} layers */
function outcomesPanel(layers) {
  const rows = layers.map(([name, { sound, violations, inconclusive, facts, rules }]) => {
    const open = Object.values(inconclusive).reduce((sum, count) => sum + count, 0);
    const all = Math.max(1, sound + violations + open);
    /** @type {[string, number][]} */
    const parts = [
      ["sound", sound / all],
      ["violation", violations / all],
      ["inconclusive", open / all],
    ];
    const coverage = Object.keys(rules).length > 0 ? reached(rules) : "–";
    return chartRow(name, parts, [...[sound, violations, open, facts].map(figure), coverage]);
  });
  const names = [
    "layer",
    "share of programs",
    ...["sound", "violation", "inconclusive"].map(badge),
    "facts",
    "rules reached",
  ];
  const head = element(
    "thead",
    {},
    element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name))),
  );
  /** @type {[string, string][]} */
  const reasons = layers.flatMap(([name, layer]) =>
    Object.entries(layer.inconclusive).map(
      ([reason, count]) =>
        /** @type {[string, string]} */ ([name, `${figure(count)} inconclusive: ${reason}`]),
    ),
  );
  const table = element("div", { class: "scroll" }, element("table", { class: "chart" }, head, ...rows));
  return panel("outcomes", "Outcomes by layer", table, definitions("details", reasons));
}

/** @param {Finding[]} findings */
function findingsPanel(findings) {
  const items = findings.map(({ layer, message, program, details }, index) => {
    const lines = program
      .trimEnd()
      .split("\n")
      .map((line) => element("div", { class: "line" }, element("div", {}, line)));
    const summary = element("summary", {}, badge("violation"), ` ${layer}: ${message}`);
    const listing = element("div", { class: "listing" }, ...lines);
    return element(
      "details",
      index < 3 ? { open: "" } : {},
      summary,
      listing,
      definitions("details", details),
    );
  });
  return panel(
    "findings",
    "Findings",
    ...(items.length > 0 ? items : [element("p", { class: "absent" }, "None.")]),
  );
}

showPage((/** @type {Campaign} */ { settings, seeds, seconds, found, findings, tally }) => {
  const layers = Object.entries(tally.layers);
  const rules = layers.filter(([, layer]) => Object.keys(layer.rules).length > 0);
  const charts = rules.map(([name, layer]) => coverageChart(name, layer.rules));
  const constructs = coverageChart("constructs", tally.constructs);
  return [
    definitions("summary", [
      ["Programs", figure(tally.programs)],
      ["Conclusive", figure(tally.conclusive)],
      ["Facts", figure(tally.facts)],
      ["Findings", figure(found)],
      ["Time", `${seconds.toFixed(1)} s`],
      [seeds.length === 1 ? "Seed" : "Seeds", seeds.join(", ")],
      ["Settings", settings || "the defaults"],
    ]),
    findingsPanel(findings),
    outcomesPanel(layers),
    panel("rules", "Rule coverage", element("div", { class: "charts" }, ...charts)),
    panel("constructs", "Construct coverage", element("div", { class: "charts" }, constructs)),
  ];
});
