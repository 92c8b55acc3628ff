// Labelled controls, and reading what was typed into them.

import { box, element } from "../shared/dom.js";
import { addressOf, floor } from "./context.js";

/** @import {Attributes, Child} from "../shared/dom.js" */

/** A longer list of suggestions makes a browser crawl. */
const SUGGESTIONS_MAX = 2000;

/**
 * @param {string} label
 * @param {string} name
 * @param {Attributes} [attributes]
 */
export const typed = (label, name, attributes = {}) =>
  box("label", label, element("input", { name, autocomplete: "off", ...attributes }));

/**
 * @param {string} label
 * @param {string} name
 * @param {[value: string, text: string][]} options
 * @param {string | null} [chosen]
 */
export function picked(label, name, options, chosen) {
  const option = (/** @type {[string, string]} */ [value, text]) => {
    const node = element("option", { selected: value === chosen }, text);
    node.setAttribute("value", value);
    return node;
  };
  return box("label", label, element("select", { name }, ...options.map(option)));
}

/**
 * @param {string} label
 * @param {string} name
 * @param {boolean} checked
 * @param {string} [value]
 */
export const ticked = (label, name, checked, value = "true") =>
  box("label.tick", element("input", { type: "checkbox", name, value, checked }), label);

/**
 * A table's name. Any may be typed, since a former table has wins too.
 * @param {string | null | undefined} value
 * @param {boolean} [required]
 */
export function tableField(value, required) {
  const id = required ? "tables-to-sign" : "tables-to-find";
  const names = (floor?.tables ?? []).slice(0, SUGGESTIONS_MAX);
  const list = element(
    "datalist",
    { id },
    ...names.map(({ table }) => element("option", { value: table })),
  );
  return box("div", typed("Table", "table", { value, list: id, required }), list);
}

/**
 * Trimmed. Of a name that comes twice, the last.
 * @param {HTMLFormElement} form
 * @returns {Record<string, string>}
 */
export const valuesOf = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, `${value}`.trim()]));

/**
 * @param {string} name A tag and its classes.
 * @param {(form: HTMLFormElement) => void} submit
 * @param {Child[]} children
 */
export function form(name, submit, ...children) {
  const node = /** @type {HTMLFormElement} */ (box(name, ...children));
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(node);
  });
  return node;
}

/**
 * A form whose values go into a page's address, so that Back and a bookmark bring them again.
 * @param {string} path
 * @param {string} verb
 * @param {Child[]} controls
 */
export const filters = (path, verb, ...controls) =>
  form(
    "form.panel.filters.unprinted",
    (node) => location.assign(addressOf(path, valuesOf(node))),
    ...controls,
    element("button.brass", { type: "submit" }, verb),
  );

/**
 * @param {string} name A tag and its classes.
 * @param {string} id
 * @param {string} label
 * @param {() => unknown} press
 */
export function pushButton(name, id, label, press) {
  const node = element(name, { type: "button", id }, label);
  node.addEventListener("click", press);
  return node;
}
