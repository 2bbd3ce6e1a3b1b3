// What both kinds of page share. Data reaches the document only as text nodes, through `element`.
"use strict";

/**
 * @template Content
 * @typedef {{version: string, file: string, result: string, notes: string[], content: Content}} Data
 */
/** @typedef {Node | string} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** @type {(attributes: Record<string, string>, label: string, action: () => void) => HTMLButtonElement} */
function button(attributes, label, action) {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", action);
  return node;
}

/** @type {(id: string, title: string, ...children: Child[]) => HTMLElement} */
function panel(id, title, ...children) {
  return element(
    "section",
    { id, class: "panel", "aria-label": title },
    element("h2", {}, title),
    ...children,
  );
}

/** @type {(style: string, pairs: [string, string][]) => HTMLElement} */
function definitions(style, pairs) {
  const rows = pairs.map(([term, text]) =>
    element("div", {}, element("dt", {}, term), element("dd", {}, text)),
  );
  return element("dl", { class: style }, ...rows);
}

/** @param {string} word */
function badge(word) {
  return element("span", { class: `badge ${word}` }, word);
}

function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

/**
 * Reads the page's data, and puts the heading and the notes above what `render` makes of its content.
 * @template Content
 * @param {(content: Content) => Child[]} render
 */
function showPage(render) {
  /** @type {Data<Content>} */
  const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
  document.title = `${data.file} · Plumbline`;
  const notes = data.notes.map((note) => element("li", {}, note));
  document.body.append(
    element(
      "header",
      {},
      element("span", { class: "brand" }, "Plumbline"),
      element("h1", {}, data.file),
      element("span", { class: "absent" }, "Soundness check: ", badge(data.result)),
      button({ id: "theme" }, "Light / dark", toggleTheme),
    ),
    element(
      "main",
      {},
      element("ul", { id: "notes", "aria-label": "Notes" }, ...notes),
      ...render(data.content),
    ),
    element("footer", {}, `Plumbline ${data.version}`),
  );
}
