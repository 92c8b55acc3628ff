// Panels and tables, as every view lays them out.

import { box, element } from "../shared/dom.js";

/** @import {Child} from "../shared/dom.js" */

/**
 * @param {string} heading
 * @param {Child[]} children
 */
export const panel = (heading, ...children) =>
  box("section.panel", box("h2", heading), ...children);

/**
 * @param {string} name For those who hear the page. No two tables of a page have the same.
 * @param {string[]} headings One that starts with ">" is over figures; "" is over buttons.
 * @param {(Child | Child[])[][]} rows
 */
export function table(name, headings, rows) {
  const look = (/** @type {number} */ index) =>
    headings[index] === "" ? "buttons" : headings[index]?.startsWith(">") ? "figure" : "";
  const head = headings.map((heading, index) =>
    element(
      "th",
      { scope: "col", class: look(index) },
      heading.replace(/^>/, "") || box("span.unseen", "Actions"),
    ),
  );
  const line = (/** @type {(Child | Child[])[]} */ cells) =>
    box(
      "tr",
      ...cells.map((cell, index) => element("td", { class: look(index) }, ...[cell].flat())),
    );
  return element(
    "section.sheet",
    { "aria-label": name, tabindex: 0 },
    box("table", box("thead", box("tr", ...head)), box("tbody", ...rows.map(line))),
  );
}

/**
 * @param {"good" | "warn" | "bad" | "quiet"} tone
 * @param {string} words
 */
export const lamp = (tone, words) => box(`span.lamp.${tone}`, words);
