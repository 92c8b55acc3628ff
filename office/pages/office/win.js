// One win's whole story: what it was, how its amount was reached, and every entry that bears on it.

import { box, element, facts, paint } from "../shared/dom.js";
import { cents, dollars, exactDollars, owedBack } from "../shared/money.js";
import { cardsText, title } from "../shared/titles.js";
import { counterOf, duration, seatName } from "../shared/words.js";
import { addressOf, get, handLabel, loadFloor, query, when } from "./context.js";
import { corrections, hasSlip, hitLink, nextSteps, shortOf, standing } from "./hits.js";
import { panel } from "./tables.js";

/**
 * @typedef {{entry: number, at: number, kind: string, bearing: string, table: string | null, hit: number | null, detail: string, origin: string | null, staff: string | null, reason: string | null, refusal: string | null, affirmed: {seat: number, sensor: number}[]}} Step
 * @typedef {import("./hits.js").Hit & {payable_at: number | null, payments: import("../shared/slip.js").Payment[], ahead: number[], steps: Step[], complete: boolean}} Win
 */

/** @type {Record<string, string>} */
const EVENTS = {
  start: "Wagers locked in",
  hit: "Keyed",
  withdraw: "Withdrawn",
  end: "Round ended",
  confirm: "Confirmed",
  reject: "Rejected",
};

/** @param {number[]} hits */
const hitLinks = (hits) =>
  hits.flatMap((hit, index) => [index > 0 && ", ", hitLink(hit, `hit ${hit}`)]);

/** @param {Win} win */
function placeOf({ hit, meter, ahead, status, arithmetic }) {
  if (ahead.length > 0) return box("span", "Behind ", ...hitLinks(ahead));
  if (meter && ["unconfirmed", "waiting"].includes(status)) return "No hit is ahead of it";
  if (!arithmetic) return null;
  return arithmetic.place === hit
    ? "Its own"
    : box("span", "With its round, at that of ", ...hitLinks([arithmetic.place]));
}

/** @param {Win} win */
function hitFacts(win) {
  const warn = (/** @type {string} */ words) => box("span.warn", words);
  const told = win.doubt?.paid
    ? `Its table was told to pay ${dollars(win.doubt.paid)}`
    : "It may have been paid";
  return facts([
    ["Table", `${win.table} at ${win.site}, round ${win.round}`],
    ["Seat", seatName(win)],
    ["Hand", `${handLabel(win.hand)} ${cardsText(win.cards)}`],
    ["Wager", `${dollars(win.wager)} on ${win.link}`],
    ["Keyed", `${when(win.keyed_at)}${win.missed ? ", as a missed hit" : ""}`],
    ["Time offline", win.offline_seconds !== null && warn(duration(win.offline_seconds))],
    ["Amended from", win.amended_from !== null && box("span", ...hitLinks([win.amended_from]))],
    ["Stray", win.stray && warn("From a controller that no longer had the table")],
    ["Before a restore", win.doubt && warn(told)],
    ["Place in the queue", placeOf(win)],
    ["Decided by", win.decided_by],
  ]);
}

/** @param {Win} win */
function arithmeticFacts({ arithmetic: working, amount, meter, wager, ...win }) {
  const some = (/** @type {string | null | undefined} */ money) =>
    money && cents(money) > 0n && exactDollars(money);
  return facts([
    [`Meter ${meter} at its turn`, working && exactDollars(working.before)],
    [
      "Share",
      working &&
        `${working.share}${working.winners > 1 ? `, divided among ${working.winners}` : ""}`,
    ],
    ["Fixed pay", !meter && amount && `${cents(amount) / cents(wager)} for 1`],
    ["Award", amount ? dollars(amount) : "None"],
    ["Seed added", some(working?.seed)],
    ["Moved up from the reserve", some(working?.released)],
    ["Meter afterwards", working && exactDollars(working.after)],
    ["Shortfall", some(win.shortfall)],
    ["Topped up", some(win.topped_up)],
  ]);
}

/** @param {Win} win */
function paymentFacts(win) {
  const calls = [win.camera && "the camera", win.tax_form && "a tax form"]
    .filter(Boolean)
    .join(" and ");
  const paid = win.payments.flatMap(
    (it) =>
      /** @type {[string, string | false | null][]} */ ([
        ["Paid", `${dollars(it.amount)} by ${it.method} at ${counterOf(it)}`],
        ["Recorded", `${when(it.at)}, by ${it.by}${it.recalled ? ", on its pit’s word" : ""}`],
        ["Tax withheld", cents(it.withheld) > 0n && dollars(it.withheld)],
        ["Reference", it.reference],
      ]),
  );
  return facts([
    ["Standing", standing(win)],
    ["Calls for", calls],
    ...paid,
    ["Owed", win.owed && dollars(win.owed)],
    ["Owed back", win.owed_back && owedBack(win.owed_back, win.payments)],
    ["Still short", shortOf(win) > 0n && dollars(shortOf(win))],
  ]);
}

/**
 * @param {Step} step
 * @param {number} own
 */
function stepLine(
  { entry, at, kind, bearing, table, hit, detail, origin, staff, reason, refusal, affirmed },
  own,
) {
  const where = bearing === "queue" ? `Meanwhile${table ? ` at ${table}` : ""}: ` : "";
  const source = [when(at), `entry ${entry}`, origin, staff && `card of ${staff}`];
  return box(
    `li.${bearing}`,
    box(
      "p",
      where,
      box("b", EVENTS[kind] ?? title(kind)),
      detail && ` · ${detail}`,
      hit !== null && hit !== own && box("span", " · ", hitLink(hit, `open hit ${hit}`)),
    ),
    affirmed.length > 0 &&
      box("p", `Affirmed as the only winners: seat ${affirmed.map(seatName).join("; ")}`),
    reason && box("p", box("q", reason)),
    refusal && box("p.bad", `Refused: ${refusal}`),
    box("small", source.filter(Boolean).join(" · ")),
  );
}

export async function win() {
  const hit = query.get("hit");
  const [found] = await Promise.all([
    get("win", { hit, story: query.get("story") ?? "near" }),
    loadFloor(),
  ]);
  const it = /** @type {Win} */ (found);
  paint("heading", `Hit ${it.hit}`);
  const slip =
    hasSlip(it) &&
    element("a.button", { href: addressOf("/slip", { hit }), id: "reprint" }, "Reprint the slip");
  const whole = element(
    "a",
    { href: addressOf("/win", { hit, story: "all" }) },
    "Read all of the journal since",
  );
  paint(
    "view",
    box(
      "div.panel.summary",
      box("div", box("p.amount", it.amount ? dollars(it.amount) : "No award"), standing(it)),
      box("div.buttons.unprinted", ...nextSteps(it), ...corrections(it), slip),
    ),
    box(
      "div.columns",
      panel(
        "Its story, from the journal",
        box("ol.story", ...it.steps.map((step) => stepLine(step, it.hit))),
        !it.complete &&
          box(
            "p.warn",
            "The journal was read only in part, so a refused try or a correction may be missing. ",
            !query.has("story") && whole,
          ),
      ),
      box(
        "div",
        panel("The hit", hitFacts(it)),
        panel("Arithmetic", arithmeticFacts(it)),
        panel("Payment", paymentFacts(it)),
      ),
    ),
  );
}
