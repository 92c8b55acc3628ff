// Deciding or amending a hit: what the ledger cannot judge, laid before a person.
//
// The first decision closes a round's hits on a meter, so before it the supervisor affirms that every
// winner is keyed. The cluster holds those winners against its own.

import { box, facts } from "../shared/dom.js";
import { dollars } from "../shared/money.js";
import { cardsText } from "../shared/titles.js";
import { clock, duration, seatName } from "../shared/words.js";
import { feed, sameSpot, stands, termsOf } from "../table/state.js";
import { handLabel, shareText } from "../table/titles.js";
import { button } from "./button.js";
import { hitsToShow } from "./hits.js";
import { standing } from "./standing.js";

/**
 * @import {Hit, Spot, Table} from "../table/state.js"
 * @import {Matter} from "./supervisor.js"
 */

/**
 * @param {Table} table
 * @param {number} round
 * @param {Spot} spot
 */
const undecided = (table, round, spot) =>
  hitsToShow(table).find(
    (hit) => hit.status === "unconfirmed" && hit.round === round && sameSpot(hit, spot),
  );

/**
 * The latest round's hits for a share of a meter.
 * @param {Table} table
 */
const winners = ({ round }) =>
  (round?.hits ?? []).filter((hit) => hit.meter && stands(hit) && hit.status !== "backed-out");

/** @param {Table} table */
const winnersText = (table) =>
  winners(table).map(
    (hit) => /** @type {[string, string]} */ ([`Seat ${seatName(hit)}`, handLabel(table, hit)]),
  );

/**
 * @param {Table} table
 * @param {Hit} hit
 */
function closesRound({ round }, hit) {
  const closed = (/** @type {Hit} */ other) =>
    other.decided_by && !other.missed && other.sensor === hit.sensor && other.meter === hit.meter;
  return hit.round === round?.number && !hit.doubt && !round.hits.some(closed);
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
    [
      "Needs an executive from",
      from && box(hit.needs_executive ? "span.warn" : "span", dollars(from)),
    ],
    ["Do not pay", hit.doubt && box("span.bad", standing(table, hit).note)],
  ]);
}

/**
 * @param {number} round
 * @param {Spot} spot
 * @returns {Matter}
 */
export function decision(round, spot) {
  let verdict = "confirm";
  /** The winners as they were when the supervisor affirmed them. */
  let affirmed = "";
  const choice = (
    /** @type {string} */ name,
    /** @type {string} */ key,
    /** @type {string} */ label,
  ) => button(`verdict ${name}`, { key, pressed: verdict === name }, label);
  return {
    round,
    show(table) {
      const hit = undecided(table, round, spot);
      if (!hit) return null;
      const executive = hit.needs_executive;
      if (closesRound(table, hit) && affirmed !== JSON.stringify(winnersText(table))) {
        const warning = "Look at every hand on the felt. The first decision closes the list.";
        return {
          executive,
          heading: "Is every winner keyed?",
          body: [box("p", warning), facts(winnersText(table))],
          choices: [
            button("cancel", {}, "No, go back"),
            button("affirm", { key: "A", look: "brass" }, "Every winner is keyed"),
          ],
        };
      }
      const verdicts = [
        choice("confirm", "ArrowUp", "Confirm"),
        choice("reject", "ArrowDown", "Reject"),
      ];
      return {
        executive,
        heading: `Seat ${seatName(hit)}: ${handLabel(table, hit)}`,
        body: [evidence(table, hit)],
        options: [box("div.row", ...verdicts)],
        send: `${verdict === "confirm" ? "Confirm" : "Reject"} seat ${seatName(hit)}`,
      };
    },
    choose(table, [action, name = verdict]) {
      if (action === "affirm") affirmed = JSON.stringify(winnersText(table));
      verdict = name;
    },
    async send(table, { card }) {
      const hit = undecided(table, round, spot);
      const seen = winners(table).map(({ seat, sensor }) => ({ seat, sensor }));
      const affirmation = hit && closesRound(table, hit) ? { winners: seen } : {};
      await feed.act(verdict, { ...spot, card, round, hit: hit?.id, ...affirmation });
    },
  };
}

/**
 * @param {number} round
 * @param {Spot} spot
 * @returns {Matter}
 */
export function amendment(round, spot) {
  let to = spot;
  /** @type {string | null} As it was keyed, until another is chosen. */
  let chosen = null;
  /** @param {Table} table */
  function state(table) {
    const hit = undecided(table, round, spot);
    const rows = (termsOf(table, to.sensor)?.pays ?? []).filter((row) => row.share);
    return { hit, rows, row: rows.find((row) => row.hand === (chosen ?? hit?.hand)) };
  }
  return {
    round,
    show(table) {
      const { hit, rows, row } = state(table);
      if (!hit) return null;
      const latest = table.round?.number === round ? table.round : null;
      const taken = (/** @type {Spot} */ other) =>
        !sameSpot(other, spot) && latest?.hits.some((it) => stands(it) && sameSpot(it, other));
      const spots = (latest?.wagers ?? [spot]).map((other) =>
        button(
          `to ${other.seat} ${other.sensor}`,
          { pressed: sameSpot(other, to), disabled: taken(other) },
          other.sensor === 1 ? `${other.seat}` : `${other.seat}/${other.sensor}`,
        ),
      );
      const hands = rows.map((it) => button(`as ${it.hand}`, { pressed: it === row }, it.label));
      const differs = row && (row.hand !== hit.hand || !sameSpot(to, spot));
      return {
        executive: hit.needs_executive,
        heading: `Amend seat ${seatName(hit)}: ${handLabel(table, hit)}`,
        body: [
          box(
            "p",
            "Touch the seat and the hand that are on the felt. It is then still to be decided.",
          ),
        ],
        options: [box("div.row.spots", ...spots), box("div.row", ...hands)],
        send: differs ? `Amend to seat ${seatName(to)}, ${row.label}` : undefined,
      };
    },
    choose(_, [action, first = "", second]) {
      if (action === "to") to = { seat: Number(first), sensor: Number(second) };
      else chosen = first;
    },
    async send(table, { card }) {
      const { hit, row } = state(table);
      await feed.act("amend", { ...spot, card, round, hit: hit?.id, to, hand: row?.hand });
    },
  };
}
