// The supervisor's screen: what the ledger cannot judge, laid before a person, and then the swipe.
//
// The first decision closes a round's hits on a meter, so before it the supervisor affirms that every
// winner is keyed. The screen closes after each decision: a card swiped twice decides one hit.

import { box, byId, facts, paint } from "../shared/dom.js";
import { dollars } from "../shared/money.js";
import { clock, duration, seatName } from "../shared/words.js";
import { feed, sameSpot, stands, termsOf } from "../table/state.js";
import { cardsText, handLabel, shareText, title } from "../table/titles.js";
import { button } from "./button.js";
import { hitsToShow } from "./hits.js";
import { catchSwipes } from "./reader.js";
import { standing } from "./standing.js";

/** @import {Hit, Spot, Table} from "../table/state.js" */

const dialog = /** @type {HTMLDialogElement} */ (byId("supervisor"));
const cardField = /** @type {HTMLInputElement} */ (byId("card"));
const withheldField = /** @type {HTMLInputElement} */ (byId("withheld"));
const reasonField = /** @type {HTMLInputElement} */ (byId("reason"));

dialog.addEventListener("close", () => cardField.form?.reset());
catchSwipes(dialog, cardField);

/**
 * A decision on the hit at `spot`, a `payment` by the method in `verdict`, or with neither a void.
 * `affirmed` is the winners as they then were.
 * @type {{round: number, spot: Spot | null, payment?: Hit, verdict: string, affirmed: string | null} | null}
 */
let matter = null;

/** @param {Table} table */
function hitInQuestion(table) {
  const { round, spot } = matter ?? {};
  const undecided = hitsToShow(table).filter((hit) => hit.status === "unconfirmed");
  return undecided.find((hit) => hit.round === round && spot && sameSpot(hit, spot));
}

/** @param {Table} table */
function winners(table) {
  const keyed = hitsToShow(table).filter(
    (hit) => hit.round === matter?.round && hit.meter && stands(hit),
  );
  return keyed.map(
    (hit) => /** @type {[string, string]} */ ([`Seat ${seatName(hit)}`, handLabel(table, hit)]),
  );
}

/**
 * @param {Table} table
 * @param {Hit} hit
 */
function mustAffirm(table, hit) {
  const closes = (/** @type {Hit} */ other) =>
    other.decided_by && other.sensor === hit.sensor && other.meter === hit.meter;
  const open = hit.round === table.round?.number && !hit.doubt && !table.round.hits.some(closes);
  return open && matter?.affirmed !== JSON.stringify(winners(table));
}

/**
 * @param {Table} table
 * @param {Hit} hit
 */
function evidence(table, hit) {
  const round = table.round?.number === hit.round ? table.round : null;
  const after = round
    ? `, ${duration((hit.keyed_at - round.started_at) / 1000)} into the round`
    : "";
  const gone = round?.hits.filter((other) => other.status === "withdrawn").map(seatName) ?? [];
  const withdrawals = `${round?.withdrawals}${gone.length ? ` (seat ${gone.join("; ")})` : ""}`;
  const from = termsOf(table, hit.sensor)?.executive_from;
  return facts([
    ["Claims", shareText(table, hit)],
    ["Cards", cardsText(hit.cards)],
    ["Keyed", `${clock(hit.keyed_at)}${after}`],
    [
      "Withdrawals this round",
      round && (round.withdrawals ? box("span.warn", withdrawals) : "None"),
    ],
    [
      "Time offline",
      hit.offline_seconds === null ? "None" : box("span.warn", duration(hit.offline_seconds)),
    ],
    ["Amended", hit.amended && box("span.warn", "It was first keyed otherwise.")],
    ["Stray", hit.stray && box("span.warn", "From another controller. Was it keyed again here?")],
    ["Needs an executive from", from && dollars(from)],
    ["Do not pay", hit.doubt && box("span.bad", standing(table, hit).note)],
  ]);
}

/**
 * It stays open if the award is paid elsewhere meanwhile, so that the swipe is told where and by whom.
 * @param {Table} table
 * @param {Hit} hit As it was when the screen opened.
 * @param {string} method
 */
function paintPayment(table, hit, method) {
  paint(
    "matter",
    box("p.eyebrow", `Supervisor · table ${table.table} · round ${hit.round}`),
    box("h1", `Seat ${seatName(hit)}: ${dollars(hit.owed ?? "0.00")}`),
    box("p", "Hand it over only when the list says Paid, under your own name."),
  );
  const choice = (/** @type {string} */ name) =>
    button(`verdict ${name}`, { pressed: method === name }, title(name));
  paint("verdicts", ...["chips", "cash", "cheque", "transfer"].map(choice));
  paint("send", "Record payment");
  paint("choices", button("cancel", {}, "Cancel"));
  byId("why").hidden = true;
  const appears = byId("swipe").hidden;
  byId("swipe").hidden = false;
  if (appears) cardField.focus();
}

/** @param {Table} table */
export function paintSupervisor(table) {
  if (!matter || !dialog.open) return;
  byId("tax").hidden = !matter.payment?.flags.tax_form;
  if (matter.payment) return paintPayment(table, matter.payment, matter.verdict);
  const hit = hitInQuestion(table);
  if (matter.spot ? !hit : table.round?.number !== matter.round) return dialog.close();
  const affirming = hit !== undefined && mustAffirm(table, hit);
  const heading = box("p.eyebrow", `Supervisor · table ${table.table} · round ${matter.round}`);
  if (affirming) {
    const warning = "Look at every hand on the felt. The first decision closes the list.";
    paint(
      "matter",
      heading,
      box("h1", "Is every winner keyed?"),
      box("p", warning),
      facts(winners(table)),
    );
  } else if (hit) {
    paint(
      "matter",
      heading,
      box("h1", `Seat ${seatName(hit)}: ${handLabel(table, hit)}`),
      evidence(table, hit),
    );
  } else {
    const effect = "Its wagers come off the meter. Return them to the players.";
    paint("matter", heading, box("h1", "Void this round?"), box("p", effect));
  }
  const { verdict } = matter;
  const choice = (
    /** @type {string} */ name,
    /** @type {string} */ key,
    /** @type {string} */ label,
  ) => button(`verdict ${name}`, { key, pressed: verdict === name }, label);
  paint(
    "verdicts",
    hit && choice("confirm", "ArrowUp", "Confirm"),
    hit && choice("reject", "ArrowDown", "Reject"),
  );
  paint(
    "send",
    hit ? `${verdict === "confirm" ? "Confirm" : "Reject"} seat ${seatName(hit)}` : "Void",
  );
  paint(
    "choices",
    button("cancel", {}, affirming ? "No, go back" : "Cancel"),
    affirming && button("affirm", { key: "A", look: "brass" }, "Every winner is keyed"),
  );
  byId("why").hidden = hit !== undefined;
  const appears = byId("swipe").hidden && !affirming;
  byId("swipe").hidden = affirming;
  if (appears) cardField.focus();
}

/**
 * @param {number} round
 * @param {Spot | null} spot
 */
export function open(round, spot) {
  matter = { round, spot, verdict: "confirm", affirmed: null };
  byId("swipe").hidden = true;
  dialog.showModal();
}

/**
 * @param {Table} table
 * @param {number} id
 */
export function openPayment(table, id) {
  const payment = hitsToShow(table).find((hit) => hit.id === id && hit.owed);
  if (!payment) return;
  open(payment.round, null);
  matter = { round: payment.round, spot: null, payment, verdict: "chips", affirmed: null };
}

export const close = () => dialog.close();
export const isOpen = () => dialog.open;

/** @param {Table} table */
export function affirm(table) {
  if (matter) matter.affirmed = JSON.stringify(winners(table));
}

/** @param {string} verdict */
export function choose(verdict) {
  if (matter) matter.verdict = verdict;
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
  if (!matter || !dialog.open) return;
  const { round, spot, payment, verdict } = matter;
  const hit = hitInQuestion(table);
  if (payment) {
    const withheld = withheldField.value.trim() || "0";
    await feed.act("paid", {
      hit: payment.id,
      card,
      amount: payment.owed,
      method: verdict,
      withheld,
    });
  } else if (!spot) await feed.act("void", { card, round, reason: reasonField.value });
  else if (hit) await feed.act(verdict, { ...spot, card, round, hit: hit.id });
  close();
}
