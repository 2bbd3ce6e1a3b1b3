// The listing of a program. It is cut into pieces at each end of a range, so ranges need not nest.
"use strict";

/** @typedef {{start: number, end: number}} Span Bytes of the source in UTF-8. */
/** @typedef {Span & {node: HTMLElement, place: number}} Piece `place` is the smallest around it, or -1. */

/** @type {(outer: Span, inner: Span) => boolean} */
function contains(outer, inner) {
  return outer.start <= inner.start && inner.end <= outer.end;
}

class Listing {
  /**
   * @param {string} text
   * @param {Span[]} places In order of their starts, outer before inner.
   * @param {Span[]} marked
   * @param {(place: number) => void} onClick
   */
  constructor(text, places, marked, onClick) {
    this.bytes = new TextEncoder().encode(text.replace(/\n$/, ""));
    this.lineStarts = [0];
    this.bytes.forEach((byte, offset) => byte === 10 && this.lineStarts.push(offset + 1));
    this.node = element("div", { id: "code", tabindex: "0", role: "application", "aria-label": "Source" });
    this.node.setAttribute("aria-describedby", "keys");
    /** @type {Piece[]} */
    this.pieces = [];

    const ends = [...places, ...marked].flatMap((span) => [span.start, span.end]);
    const cuts = [...new Set([...this.lineStarts, ...ends])].filter((cut) => cut < this.bytes.length);
    cuts.sort((a, b) => a - b);
    /** @type {number[]} */
    const open = [];
    let [next, line] = [0, this.node];
    cuts.forEach((start, index) => {
      while (next < places.length && places[next].start <= start) open.push(next++);
      while (open.length > 0 && places[open[open.length - 1]].end <= start) open.pop();
      if (start === 0 || this.bytes[start - 1] === 10) {
        line = element("div", {});
        this.node.append(element("div", { class: "line" }, line));
      }
      const span = { start, end: cuts[index + 1] ?? this.bytes.length };
      const place = open.at(-1) ?? -1;
      const node = element("span", place < 0 ? {} : { class: "place" }, this.text(span));
      if (place >= 0) node.addEventListener("click", () => onClick(place));
      line.append(node);
      this.pieces.push({ ...span, node, place });
    });
  }

  /** @param {Span} span */
  text(span) {
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.bytes.subarray(span.start, span.end));
  }

  /** @param {Span} span */
  line(span) {
    return this.lineStarts.findLastIndex((start) => start <= span.start) + 1;
  }

  /** `line:column`, as the command line counts them. @param {Span} span */
  position(span) {
    const line = this.line(span);
    return `${line}:${Array.from(this.text({ start: this.lineStarts[line - 1], end: span.start })).length + 1}`;
  }

  /** @type {(style: string, applies: (piece: Piece) => boolean) => void} */
  paint(style, applies) {
    for (const piece of this.pieces) piece.node.classList.toggle(style, applies(piece));
  }

  /** @param {Span} span */
  reveal(span) {
    this.pieces.find((piece) => piece.start === span.start)?.node.scrollIntoView({ block: "nearest" });
  }
}
