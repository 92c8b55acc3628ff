// A hit as the office lists it: where it stands, and what can be done about it.

import { box, element } from "../shared/dom.js";
import { cents, dollars } from "../shared/money.js";
import { seatName } from "../shared/words.js";
import { addressOf, handLabel, when } from "./context.js";
import { deedButton } from "./deeds.js";
import { lamp, table } from "./tables.js";

/**
 * @typedef {object} Hit
 * @property {number} hit
 * @property {string} site
 * @property {string} table
 * @property {number} round
 * @property {number} seat
 * @property {number} sensor
 * @property {string} link
 * @property {string | null} meter
 * @property {string} wager
 * @property {string} hand
 * @property {string[]} cards
 * @property {string} status
 * @property {string | null} amount
 * @property {(import("../shared/money.js").Working & {place: number}) | null} arithmetic
 * @property {string | null} shortfall
 * @property {string | null} topped_up
 * @property {string} keyed_at
 * @property {number | null} offline_seconds
 * @property {boolean} missed
 * @property {string | null} decided_by
 * @property {{paid: string | null} | null} doubt
 * @property {boolean} [camera]
 * @property {boolean} [tax_form]
 * @property {string | null} payment_status
 * @property {(Omit<import("../shared/slip.js").Payment, "at"> & {at: string}) | null} payment
 * @property {string | null} owed
 * @property {string | null} withholding
 * @property {string | null} owed_back
 * @property {boolean} payment_in_doubt
 * @property {number | null} amended_from
 * @property {boolean} stray
 */

/** @param {Hit} hit */
export const subjectOf = (hit) =>
  `Hit ${hit.hit}: table ${hit.table}, seat ${seatName(hit)}, ${handLabel(hit.hand)}`;

/** @param {number} hit */
export const hitLink = (hit, label = `${hit}`) =>
  element("a", { href: addressOf("/win", { hit }) }, label);

/**
 * How much of its shortfall has not been made good.
 * @param {Hit} hit
 */
export const shortOf = ({ shortfall, topped_up: toppedUp }) =>
  cents(shortfall ?? "0") - cents(toppedUp ?? "0");

/** @param {Hit} hit */
export const hasSlip = ({ status, doubt }) => status === "payable" && !doubt;

/** @param {Hit} hit */
export function standing({ status, doubt, payment_status: payment, ...hit }) {
  if (hit.owed_back) return lamp("bad", "Owed back");
  if (status === "unconfirmed") return doubt ? lamp("bad", "In doubt") : lamp("warn", "Undecided");
  if (status === "waiting") return doubt ? lamp("bad", "In doubt") : lamp("warn", "Waiting");
  if (status !== "payable")
    return lamp(
      "quiet",
      status.replace("-", " ").replace(/^./, (it) => it.toUpperCase()),
    );
  if (hit.payment_in_doubt) return lamp("bad", "Payment in doubt");
  if (hit.owed) return lamp("warn", "Owed");
  if (payment === "paid") return lamp("good", "Paid");
  return lamp("quiet", payment ? "Payment not recorded" : "From the tray");
}

/**
 * What it waits for from a person.
 * @param {Hit} hit
 */
export function nextSteps(hit) {
  const button = (/** @type {string} */ label, /** @type {string} */ action, more = {}) =>
    deedButton(label, { action, hit: hit.hit, ...more }, subjectOf(hit), {
      withheld: hit.withholding,
    });
  const undecided = hit.status === "unconfirmed";
  return [
    (undecided || (hit.status === "waiting" && hit.doubt)) && button("Decide", "decide"),
    undecided && !hit.doubt && button("Amend", "amend"),
    hit.status === "waiting" && button("Cancel", "cancel"),
    hit.owed && button("Pay", "pay", { amount: hit.owed }),
    hit.owed_back && button("Take back", "take-back"),
  ];
}

/**
 * What can be done to it besides.
 * @param {Hit} hit
 */
export function corrections(hit) {
  const button = (/** @type {string} */ label, /** @type {string} */ action) =>
    hit.status === "payable" && deedButton(label, { action, hit: hit.hit }, subjectOf(hit));
  return [
    shortOf(hit) > 0n && button("Top up", "top-up"),
    hit.payment?.recalled && button("Take back", "take-back"),
    button("Back out", "back-out"),
  ];
}

/**
 * @param {string} name
 * @param {Hit[]} hits
 * @param {(hit: Hit) => string | null} amountOf
 */
export function hitTable(name, hits, amountOf) {
  const rows = hits.map((hit) => {
    const amount = amountOf(hit);
    return [
      hitLink(hit.hit),
      [
        box("b", `${hit.table}, seat ${seatName(hit)}`),
        ` · ${handLabel(hit.hand)}`,
        box("small", `Round ${hit.round} · ${hit.link} · ${when(hit.keyed_at)}`),
      ],
      standing(hit),
      amount && box("b", dollars(amount)),
      nextSteps(hit),
    ];
  });
  return table(name, [">Hit", "Win", "Standing", ">Amount", ""], rows);
}
