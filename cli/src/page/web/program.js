// The page of a program. Its state is the selected place and the number of the iterate.
"use strict";

/**
 * @typedef {object} Mark
 * @property {string} kind
 * @property {string} message
 * @property {(Span & {at: string}) | null} place
 * @property {[string, string][]} details
 */
/**
 * @typedef {object} Program
 * @property {string} text
 * @property {[string, string][]} summary
 * @property {{layer: string, result: string, detail: string}[]} checks
 * @property {Mark[]} marks
 * @property {[string, string][]} signatures
 * @property {boolean[]} computed
 * @property {number} iterates
 * @property {boolean} complete
 * @property {(Span & {values: Values})[]} places
 */

/** The most expressions that are listed as having grown in one iterate. */
const GROWN = 12;

class Explorer {
  /** @param {Program} program */
  constructor(program) {
    this.program = program;
    this.selected = 0;
    this.iterate = program.iterates;
    this.marked = program.marks.flatMap((mark) => mark.place ?? []);
    this.listing = new Listing(program.text, program.places, this.marked, (place) => this.select(place));
    this.listing.node.addEventListener("keydown", (event) => this.onKey(event));
    for (const kind of ["alarm", "failure", "violation"]) {
      const spans = program.marks.flatMap((mark) => (mark.kind === kind && mark.place) || []);
      this.listing.paint(kind, (piece) => spans.some((span) => contains(span, piece)));
    }
    this.selection = element("p", { id: "selection", "aria-live": "polite" });
    this.counter = element("output", { id: "iterate" });
    this.slider = element("input", {
      type: "range",
      min: "0",
      max: String(this.iterate),
      "aria-label": "Iterate",
    });
    this.slider.addEventListener("input", () => this.step(this.slider.valueAsNumber));
    this.grown = element("p", { id: "grown" });
    this.table = element("div", { class: "scroll" });

    // Start at the worst mark, or else at the expression with the most calls. Names and functions teach less.
    const counts = program.places.map((place) =>
      /^[\w']+$/.test(this.listing.text(place))
        ? 0
        : place.values.calls.filter((it) => !/[◁⊥]/.test(it.value)).length,
    );
    this.selected =
      this.marked.length > 0 ? this.around(this.marked[0]) : counts.indexOf(Math.max(...counts));
    this.draw();
  }

  /** The innermost place around a span, or else the first after its start. @param {Span} span */
  around(span) {
    const { places } = this.program;
    const index = places.findLastIndex((place) => contains(place, span));
    return index >= 0 ? index : places.findIndex((place) => place.start >= span.start);
  }

  /** @param {number} index */
  select(index) {
    if (!this.program.places[index]) return;
    this.selected = index;
    this.draw();
    this.listing.reveal(this.program.places[index]);
  }

  selectEnclosing() {
    const { places } = this.program;
    this.select(
      places.findLastIndex((it, index) => index < this.selected && contains(it, places[this.selected])),
    );
  }

  /** @param {number} iterate */
  step(iterate) {
    this.iterate = Math.max(0, Math.min(iterate, this.program.iterates));
    this.draw();
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { places } = this.program;
    const lineOf = (/** @type {number} */ index) => (places[index] ? this.listing.line(places[index]) : -1);
    /** @type {(line: number) => number} */
    const firstFrom = (line) => places.findIndex((place) => place.start >= this.listing.lineStarts[line - 1]);
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowRight: () => this.select(this.selected + 1),
      ArrowLeft: () => this.select(this.selected - 1),
      ArrowDown: () => this.select(firstFrom(lineOf(this.selected) + 1)),
      ArrowUp: () => this.select(firstFrom(lineOf(firstFrom(lineOf(this.selected)) - 1))),
      Home: () => this.select(0),
      End: () => this.select(places.length - 1),
      e: () => this.selectEnclosing(),
      ",": () => this.step(this.iterate - 1),
      ".": () => this.step(this.iterate + 1),
    };
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  }

  /** The start of a place's text, on one line. @type {(span: Span, width: number) => string} */
  excerpt(span, width) {
    const characters = Array.from(this.listing.text(span).replace(/\s+/g, " "));
    return characters.slice(0, width).join("") + (characters.length > width ? "…" : "");
  }

  draw() {
    const { places, iterates, computed, complete } = this.program;
    const grew = places.map(({ values }) =>
      values.calls.some((call) => call.history?.some(([number]) => number === this.iterate)),
    );
    const isLast = this.iterate === iterates;
    this.listing.paint("grown", (piece) => !isLast && grew[piece.place] === true);
    this.slider.value = String(this.iterate);
    const remark = isLast ? (complete ? ": the fixpoint" : ": a prefix") : "";
    this.counter.textContent = `Iterate ${this.iterate} of ${iterates}${remark}`;
    const grown = [...grew.keys()].filter((index) => grew[index]);
    const links = grown
      .slice(0, GROWN)
      .map((it) => button({}, this.excerpt(places[it], 18), () => this.select(it)));
    const more = grown.length > GROWN ? [`and ${grown.length - GROWN} more`] : [];
    this.grown.replaceChildren(
      "Grew in this iterate:",
      ...(links.length > 0 ? links : [" nothing shown"]),
      ...more,
    );

    const place = places[this.selected];
    if (!place) return;
    this.listing.paint("selected", (piece) => contains(place, piece));
    this.selection.replaceChildren(
      element("code", {}, this.excerpt(place, 60)),
      ` at ${this.listing.position(place)}`,
    );
    this.table.replaceChildren(valueTable(place.values, computed, this.iterate, iterates));
  }

  sourcePanel() {
    const keys = [
      ["← →", "expression"],
      ["↑ ↓", "line"],
      ["e", "enclosing"],
      [", .", "iterate"],
    ].flatMap(([names, action]) => [
      ...names.split(" ").map((key) => element("kbd", {}, key)),
      ` ${action} \u2003`,
    ]);
    return panel("source", "Source", this.listing.node, element("p", { id: "keys" }, ...keys));
  }

  marksPanel() {
    const items = this.program.marks.map(({ kind, message, place, details }) => {
      const link = place ? [button({}, place.at, () => this.select(this.around(place)))] : [];
      return element(
        "li",
        {},
        element("p", {}, badge(kind), ...link, message),
        definitions("details", details),
      );
    });
    const none = this.program.computed[2]
      ? "None."
      : "No violation. Without types, the alarms are not known.";
    const list = items.length > 0 ? element("ul", {}, ...items) : element("p", { class: "absent" }, none);
    return panel("marks", "Alarms and violations", list);
  }

  valuesPanel() {
    const bar = element(
      "div",
      { class: "bar" },
      this.selection,
      button({}, "Enclosing", () => this.selectEnclosing()),
      this.counter,
      button({ id: "back", "aria-label": "Previous iterate" }, "‹", () => this.step(this.iterate - 1)),
      this.slider,
      button({ id: "forward", "aria-label": "Next iterate" }, "›", () => this.step(this.iterate + 1)),
    );
    return panel("values", "Values by calling context", bar, this.table, this.grown);
  }
}

showPage((/** @type {Program} */ program) => {
  const explorer = new Explorer(program);
  const checks = program.checks.map(({ layer, result, detail }) =>
    element(
      "li",
      {},
      element("span", {}, layer),
      badge(result),
      element("span", { class: "absent" }, detail),
    ),
  );
  const side = element(
    "div",
    { class: "side" },
    explorer.marksPanel(),
    panel("checks", "Checks", element("ul", {}, ...checks)),
  );
  const types =
    program.signatures.length > 0
      ? [panel("types", "Types", definitions("details", program.signatures))]
      : [];
  return [
    definitions("summary", program.summary),
    element("div", { class: "columns" }, explorer.sourcePanel(), side),
    explorer.valuesPanel(),
    ...types,
  ];
});
