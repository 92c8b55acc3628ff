// The list of hits beside the felt: what to pay, in what order, and what not to.

import { box, element, paint } from "../shared/dom.js";
import { dollars, shareOfMeter } from "../shared/money.js";
import { clock, seatName } from "../shared/words.js";
import { addressOf, stands, tableName, termsOf } from "../table/state.js";
import { handLabel, shareText } from "../table/titles.js";
import { button } from "./button.js";
import { isAquarius, labels } from "./keypad.js";
import { standing } from "./standing.js";

/** @import {Hit, Table} from "../table/state.js" */

const HISTORY_ROWS = 3;
const OWED_KEY = `owed ${tableName}`;

/** How long an earlier round's award stays in the list once its payment is recorded. */
const HANDOVER_MILLIS = 120_000;

/**
 * For a cluster at rules level 0, which records no payment. These hits were last seen waiting, so
 * their award is shown until the dealer says that it is paid, also after a reload.
 * @type {Set<number | null>}
 */
const owed = new Set(JSON.parse(localStorage.getItem(OWED_KEY) ?? "[]"));

/** @param {() => void} change */
function changeOwed(change) {
  const before = JSON.stringify([...owed]);
  change();
  const after = JSON.stringify([...owed]);
  if (after !== before) localStorage.setItem(OWED_KEY, after);
}

/** @param {number} id */
export const markPaid = (id) => changeOwed(() => owed.delete(id));

/** @param {Table} table */
function noteOwed({ round, unsettled, awards }) {
  const current = round?.hits ?? [];
  const known = new Set([...current, ...unsettled, ...awards].map((hit) => hit.id));
  changeOwed(() => {
    for (const id of owed) if (!known.has(id)) owed.delete(id);
    for (const hit of current) if (hit.status !== "waiting") owed.delete(hit.id);
    for (const hit of [...unsettled, ...current.filter(({ status }) => status === "waiting")]) {
      owed.add(hit.id);
    }
  });
}

/**
 * The unsettled hits of earlier rounds, the latest round's in payout order, its fixed pays, and then
 * earlier awards that are still to be handed over, newest first.
 * @param {Table} table
 */
export function hitsToShow({ round, unsettled, awards, owed_from_tray: fromTray }) {
  const isNews = (/** @type {Hit} */ { id, payment, ...hit }) =>
    hit.owed ||
    hit.owed_back ||
    (payment ? payment.table && Math.abs(Date.now() - payment.at) < HANDOVER_MILLIS : owed.has(id));
  const late = [...awards, ...fromTray].filter((hit) => hit.round !== round?.number && isNews(hit));
  const current = (round?.hits ?? []).filter((hit) => hit.status !== "withdrawn");
  const rank = (/** @type {Hit} */ hit) => (!stands(hit) ? 2 : hit.meter ? 0 : 1);
  current.sort(
    (one, other) =>
      rank(one) - rank(other) ||
      one.sensor - other.sensor ||
      (one.meter ?? "").localeCompare(other.meter ?? "") ||
      (one.order ?? 0) - (other.order ?? 0) ||
      other.seat - one.seat,
  );
  return [...unsettled, ...current, ...late.reverse()];
}

/** @param {Hit} hit */
function slipLink({ id }) {
  const href = addressOf("slip", { table: tableName, hit: `${id}` });
  return element("a.button", { href, id: `slip-${id}` }, "Win slip");
}

/**
 * @param {Table} table
 * @param {Hit} hit
 * @param {Hit[]} shown
 */
function card(table, hit, shown) {
  const { tone, words, note } = standing(table, hit);
  const together = (/** @type {Hit} */ other) =>
    other.order &&
    other.round === hit.round &&
    other.sensor === hit.sensor &&
    other.meter === hit.meter;
  const numbered = hit.order && shown.filter(together).length > 1;
  const earlier = hit.round !== table.round?.number;
  const house = termsOf(table, hit.sensor)?.kind === "house";
  const basis = hit.arithmetic
    ? shareOfMeter(hit.arithmetic)
    : house
      ? `${hit.share} of the prize`
      : shareText(table, hit);
  const calls = [hit.flags.camera && "Verify on camera.", hit.flags.tax_form && "Tax form needed."];
  const warning = calls.filter(Boolean).join(" ");
  const first = shown.find((other) => other.status === "unconfirmed") === hit;
  const decide = `decide ${hit.round} ${hit.seat} ${hit.sensor}`;
  return element(
    `li.hit.${tone}`,
    { "data-seat": hit.seat },
    box(
      "div.head",
      numbered
        ? element("span.turn", { title: "Its turn in the payout order" }, `${hit.order}`)
        : null,
      box("p.who", box("b", `Seat ${seatName(hit)}`), ` · ${handLabel(table, hit)}`),
    ),
    box("p.words", words),
    box(
      "p.notes",
      earlier && `Round ${hit.round}. `,
      warning && box("span.warn", `${warning} `),
      box("span.basis", `${hit.meter ? basis : "From the tray"}. `),
      hit.shortfall &&
        box("span.basis", `${dollars(hit.shortfall)} less than shown while cut off. `),
      note && box("span.basis", note),
    ),
    box(
      "div.actions",
      hit.status === "unconfirmed" &&
        button(
          decide,
          { key: first ? "J" : undefined, disabled: table.stale },
          hit.needs_executive && !isAquarius() ? "EXECUTIVE" : labels().supervisor,
        ),
      hit.status === "unconfirmed" &&
        !hit.doubt &&
        button(`amend ${hit.round} ${hit.seat} ${hit.sensor}`, { disabled: table.stale }, "Amend"),
      hit.amount && hit.id !== null && (hit.meter || warning) && slipLink(hit),
      hit.owed &&
        hit.id !== null &&
        !hit.payment_in_doubt &&
        button(`pay ${hit.id}`, { disabled: table.stale, look: "brass" }, "Record payment"),
      hit.status === "payable" &&
        earlier &&
        !(hit.owed || hit.payment) &&
        button(`paid ${hit.id}`, {}, hit.amount ? "Paid" : "Seen"),
    ),
  );
}

/** @param {Table} table */
export function paintHits(table) {
  noteOwed(table);
  const shown = hitsToShow(table);
  const { round } = table;
  paint(
    "hits",
    box("h2", round ? `Round ${round.number} · ${round.phase}` : "No round yet"),
    shown.length
      ? box("ol", ...shown.map((hit) => card(table, hit, shown)))
      : box("p.quiet", "No hits."),
  );

  const listed = new Set(shown.map((hit) => hit.id));
  const awards = [...table.awards, ...table.flagged_from_tray]
    .filter((hit) => !listed.has(hit.id))
    .sort((one, other) => (one.paid_at ?? 0) - (other.paid_at ?? 0))
    .slice(-HISTORY_ROWS)
    .reverse();
  const notices = table.notices.slice(-HISTORY_ROWS).reverse();
  paint(
    "history",
    notices.length > 0 && box("h2", "Refused by the cluster"),
    ...notices.map(({ at, message }) => box("p.bad", `${clock(at)}: ${message}`)),
    awards.length > 0 && box("h2", "Earlier awards"),
    ...awards.map((hit) => {
      const outcome = hit.amount && !hit.payment ? dollars(hit.amount) : standing(table, hit).words;
      const line = box("span", `Round ${hit.round}, seat ${seatName(hit)}: ${outcome}`);
      return box("p.earlier", line, hit.amount && slipLink(hit));
    }),
  );
}
