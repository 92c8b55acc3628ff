// The supervisor's screen: one matter laid before a person, and then the swipe.
//
// The screen closes after each, so a card swiped twice acts once.

import { box, byId, paint } from "../shared/dom.js";
import { catchSwipes } from "../shared/reader.js";
import { button } from "./button.js";

/**
 * @import {Child} from "../shared/dom.js"
 * @import {Table} from "../table/state.js"
 *
 * @typedef {object} Screen
 * @property {string} heading
 * @property {Child[]} body
 * @property {boolean} [executive] No supervisor's card will do.
 * @property {Child[]} [options] Rows of buttons, whose actions come to `choose`.
 * @property {"why" | "tax" | false} [field]
 * @property {string} [send] What the swipe does. Without it no card is asked for yet.
 * @property {Child[]} [choices] In place of Cancel.
 *
 * @typedef {object} Matter
 * @property {number} round
 * @property {string} [withheld] What the field for the tax starts with.
 * @property {(table: Table) => Screen | null} show `null` once it has gone away.
 * @property {(table: Table, words: string[]) => void} [choose]
 * @property {(table: Table, typed: {card: string, reason: string, withheld: string}) => Promise<void>} send
 */

const dialog = /** @type {HTMLDialogElement} */ (byId("supervisor"));
const field = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (byId(id));
const cardField = field("card");

dialog.addEventListener("close", () => cardField.form?.reset());
catchSwipes(dialog, cardField);

/** @type {Matter | null} */
let matter = null;

/** @param {Table} table */
export function paintSupervisor(table) {
  if (!matter || !dialog.open) return;
  const screen = matter.show(table);
  if (!screen) return dialog.close();
  const who = screen.executive ? "Executive" : "Supervisor";
  paint(
    "matter",
    box("p.eyebrow", `${who} · table ${table.table} · round ${matter.round}`),
    box("h2", screen.heading),
    ...screen.body,
  );
  paint("verdicts", ...(screen.options ?? []));
  paint("send", screen.send);
  paint("choices", ...(screen.choices ?? [button("cancel", {}, "Cancel")]));
  for (const id of ["why", "tax"]) byId(id).hidden = screen.field !== id;
  const appears = byId("swipe").hidden && screen.send;
  for (const id of ["swipe", "send"]) byId(id).hidden = !screen.send;
  if (appears) cardField.focus();
}

/** @param {Matter | null} next */
export function open(next) {
  if (!next) return;
  matter = next;
  field("withheld").value = next.withheld ?? "";
  byId("swipe").hidden = true;
  dialog.showModal();
}

export const close = () => dialog.close();
export const isOpen = () => dialog.open;

/**
 * @param {Table} table
 * @param {string[]} words
 */
export function choose(table, words) {
  matter?.choose?.(table, words);
  cardField.focus();
}

/** Empties the field, so that a token stays in the page no longer than it must. */
export function takeCard() {
  const card = cardField.value;
  cardField.value = "";
  cardField.focus();
  return card;
}

/**
 * @param {Table} table
 * @param {string} card
 */
export async function swipe(table, card) {
  if (!matter || !dialog.open || !matter.show(table)?.send) return;
  const [reason, withheld] = [field("reason").value, field("withheld").value.trim() || "0"];
  await matter.send(table, { card, reason, withheld });
  close();
}
