// Everything that takes a card: what each asks for, and what to know before signing it.

import { Refusal } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { title } from "../shared/titles.js";
import { floor, handLabel, office } from "./context.js";
import { picked, tableField, typed } from "./forms.js";

/**
 * @typedef {Record<string, unknown> & {action: string}} Deed As the server takes it, or a part of one.
 * @typedef {{name: string, control: () => Node, read: (typed: string) => unknown}} Field
 * @typedef {{title: string, advice: string, supervisor?: boolean, fields: () => Field[]}} Kind
 */

/** @param {string} message */
function refuse(message) {
  throw new Refusal({ code: "malformed", message });
}

/**
 * @param {string} name
 * @param {string} label
 * @param {import("../shared/dom.js").Attributes} [attributes]
 * @param {Field["read"]} [read]
 * @returns {Field}
 */
const text = (name, label, attributes = {}, read = (value) => value) => ({
  name,
  control: () => typed(label, name, attributes),
  read: (value) => (value === "" ? undefined : read(value)),
});

/** @type {(name: string, label: string, required?: boolean) => Field} */
const money = (name, label, required) => text(name, label, { inputmode: "decimal", required });

/** @type {(name: string, label: string) => Field} */
const number = (name, label) =>
  text(name, label, { type: "number", min: 1, step: 1, required: true }, Number);

/**
 * @param {string} name
 * @param {string} label
 * @param {[value: unknown, text: string][]} options
 * @returns {Field}
 */
const choice = (name, label, options) => ({
  name,
  control: () =>
    picked(
      label,
      name,
      options.map(([value, words]) => [JSON.stringify(value), words]),
    ),
  read: (value) => (value ? JSON.parse(value) : undefined),
});

/** @type {(ids: string[]) => [string, string][]} */
const titled = (ids) => ids.map((id) => [id, title(id)]);

/** @param {string} typedSpot Such as 3, or 3/2 for the second sensor. */
function spotOf(typedSpot) {
  const [, seat, sensor = "1"] = /^(\d)(?:\/(\d))?$/.exec(typedSpot) ?? [];
  if (!seat) refuse(`“${typedSpot}” is no seat. Write it like 3, or 3/2 for the second sensor.`);
  return { seat: Number(seat), sensor: Number(sensor) };
}

const wordsOf = (/** @type {string} */ list) => list.split(/[\s,;]+/).filter(Boolean);
const links = () => floor?.links ?? [];
const hit = () => number("hit", "Hit number");
const table = () => ({ ...text("table", ""), control: () => tableField(null, true) });
const round = () => number("round", "Round");
const pit = () => text("pit", "Pit", { required: true });
const parts = () => [money("amount", "For the meter"), money("reserve", "For its reserve")];

/** @param {"hands" | "shares"} which */
function keying(which) {
  const hands = [...new Set(links().flatMap((link) => link[which]))];
  return [
    text("spot", "Seat, as 3 or 3/2", { required: true }, spotOf),
    choice(
      "hand",
      "Hand",
      hands.map((hand) => [hand, handLabel(hand)]),
    ),
    text("cards", "Cards to check, as 7d 7d 7d", {}, wordsOf),
  ];
}

/** @returns {[unknown, string][]} */
const meters = () =>
  links().flatMap(({ link, meters }) =>
    meters.map((meter) => /** @type {[unknown, string]} */ ([{ link, meter }, `${link}/${meter}`])),
  );

/** @returns {[unknown, string][]} */
const linkNames = () => links().map(({ link }) => [link, link]);

/** @type {Record<string, Kind>} */
export const KINDS = {
  decide: {
    title: "Decide a hit",
    advice:
      "Confirm or reject any table’s hit from here. The first decision closes its round’s hits on that meter.",
    fields: () => [
      hit(),
      choice("verdict", "Decision", titled(["confirm", "reject"])),
      ...(floor?.affirm_winners
        ? [
            text("winners", "Every seat that won a share, as 2, 6/2", {}, (it) =>
              wordsOf(it).map(spotOf),
            ),
          ]
        : []),
    ],
  },
  pay: {
    title: "Record a payment",
    advice: "Record first, and hand over only when this screen says so.",
    supervisor: true,
    fields: () => [
      choice("method", "Paid by", titled(["cash", "chips", "cheque", "transfer"])),
      text("cage", "Cage", { value: "main", required: true }),
      money("withheld", "Tax withheld"),
      text("reference", "Reference, with no personal data", { maxlength: 100 }),
    ],
  },
  amend: {
    title: "Amend a hit",
    advice:
      "Puts the right seat and hand in the place of an undecided hit. On the same meter it keeps its place.",
    fields: () => [hit(), ...keying("shares")],
  },
  cancel: {
    title: "Cancel a hit",
    advice: "Stops a hit that was confirmed by mistake and still waits.",
    fields: () => [hit()],
  },
  "back-out": {
    title: "Back out an award",
    advice: "Reverses an award. Later awards stand, and what was paid on it is then owed back.",
    fields: () => [hit()],
  },
  "take-back": {
    title: "Take back a payment",
    advice: "Records that the money has come back, or that a recalled payment never left.",
    fields: () => [hit()],
  },
  "top-up": {
    title: "Top up an award",
    advice: "Makes good a cut-off table’s shortfall from house money.",
    fields: () => [hit(), money("amount", "Amount, or else all of the shortfall")],
  },
  "missed-hit": {
    title: "Enter a missed hit",
    advice: "For a winner whom the dealer did not key. It joins the tail of its meter’s queue.",
    fields: () => [table(), round(), ...keying("hands")],
  },
  void: {
    title: "Void a round",
    advice:
      "For a misdealt round that has no award. Its wagers come off the meter, and go back to the players.",
    supervisor: true,
    fields: () => [table(), round()],
  },
  adjust: {
    title: "Adjust a meter",
    advice: "Raises or lowers a meter or its reserve. An amount with a minus sign lowers it.",
    fields: () => [
      choice("meter", "Meter", meters()),
      choice("kind", "Grounds", titled(office.adjustments)),
      ...parts(),
    ],
  },
  transfer: {
    title: "Transfer between meters",
    advice: "Moves money from one progressive meter to another.",
    fields: () => [choice("from", "From", meters()), choice("to", "To", meters()), ...parts()],
  },
  release: {
    title: "Release from suspense",
    advice: "Takes wagers that no link could take onto a meter, or back to the casino to refund.",
    fields: () => [
      money("amount", "Amount", true),
      choice("to", "To", [...meters(), [null, "The casino, to refund"]]),
    ],
  },
  "close-link": {
    title: "Close a link",
    advice: "For a link that no table is on any more. It is closed for good.",
    fields: () => [
      choice("link", "Link", linkNames()),
      choice("into", "Its money goes to", [[null, "No link"], ...linkNames()]),
    ],
  },
  "give-up": {
    title: "Give up a silent pit",
    advice:
      "No award waits for it until it is heard again. An earlier winner there is then paid second.",
    fields: () => [pit()],
  },
  "write-off": {
    title: "Write off a pit",
    advice:
      "Lets the jackpots reopen without it. First check its own records: an award that only it knew of is still on the meter, and can be won again.",
    fields: () => [pit()],
  },
  overrule: {
    title: "Overrule a pit",
    advice:
      "Sets aside all that it claims the books lack. If a claim is true, that money can be won again.",
    fields: () => [pit()],
  },
  reopen: {
    title: "Reopen the jackpots",
    advice: "Consoles then decide hits and record payments again.",
    fields: () => [],
  },
};

/**
 * A button that opens the signing of a deed, for an operator. What `deed` leaves out is asked for.
 * @param {string} label
 * @param {Deed} deed
 * @param {string} [subject] What it is about, for the screen that opens.
 * @param {Record<string, string | null>} [suggested] What some of its fields start with.
 */
export const deedButton = (label, deed, subject, suggested) =>
  office.may_act &&
  element(
    deed.action === "pay" || deed.action === "reopen" ? "button.brass" : "button",
    {
      type: "button",
      "data-action": deed.action,
      "data-deed": JSON.stringify(deed),
      "data-subject": subject,
      "data-suggested": JSON.stringify(suggested),
    },
    label,
  );
