// The table as the dealer sees it: seats in an arc with seat 1 at the left, the steps, and the hands.

import { box, byId, element, paint } from "../shared/dom.js";
import { roundDollars } from "../shared/money.js";
import { seatName } from "../shared/words.js";
import { openRound, sameSpot, stands, termsOf } from "../table/state.js";
import { shareText } from "../table/titles.js";
import { button } from "./button.js";
import { labels } from "./keypad.js";
import { allSpots, isAllLit, lastSpots } from "./lights.js";

/** @import {Spot, Table} from "../table/state.js" */

/** The hands' keys, from the top of the paytable. No game has more hands. */
const HAND_KEYS = "QWERTY";

/**
 * @param {Table} table
 * @param {Spot} spot
 */
export const hitAt = (table, spot) =>
  openRound(table)?.hits.find((hit) => stands(hit) && sameSpot(hit, spot));

/**
 * @param {Table} table
 * @param {Spot} spot
 * @param {Spot | null} chosen
 */
function sensorButton(table, spot, chosen) {
  const round = openRound(table);
  const lit = (round?.wagers ?? table.lit).some((other) => sameSpot(other, spot));
  const hit = hitAt(table, spot);
  const looks = { lit, hit, second: spot.sensor === 2, chosen: chosen && sameSpot(chosen, spot) };
  const classes = Object.entries(looks).flatMap(([look, has]) => (has ? [look] : []));
  const face = spot.sensor === 1 ? `${spot.seat}` : `${spot.seat}/2`;
  const attributes = {
    type: "button",
    id: `spot-${spot.seat}-${spot.sensor}`,
    class: ["sensor", ...classes].join(" "),
    disabled: !lit && (round !== null || table.sensors[spot.sensor - 1]?.unavailable),
    "data-do": `spot ${spot.seat} ${spot.sensor}`,
    "aria-label": spot.sensor === 1 ? `Seat ${face}` : `${face}: seat ${seatName(spot)}`,
    "aria-pressed": String(lit),
    "aria-keyshortcuts": `${spot.sensor === 2 ? "Shift+" : ""}${spot.seat}`,
  };
  return element("button", attributes, face);
}

/**
 * @param {Table} table
 * @param {Spot | null} chosen
 */
function prompt(table, chosen) {
  const round = openRound(table);
  if (!round) {
    const shut = table.sensors.every((sensor) => sensor.unavailable);
    return shut
      ? "The jackpot is unavailable. Take no wagers."
      : "Light each sensor that has a wager.";
  }
  if (round.wagers.length === 0) return `No wagers in this round. Press ${labels().end}.`;
  if (chosen && !hitAt(table, chosen)) return `Seat ${seatName(chosen)}: press its hand.`;
  const undecided = round.hits.filter((hit) => hit.status === "unconfirmed");
  if (undecided.length > 0) {
    const who = undecided.some((hit) => hit.needs_executive) ? "an executive" : "a supervisor";
    return `Key every winner, then ${table.stale ? "wait for the link" : `call ${who}`}.`;
  }
  if (round.hits.some((hit) => hit.amount)) return `Pay as listed, then press ${labels().end}.`;
  return `Touch a winner’s seat, or press ${labels().end}.`;
}

/**
 * @param {Table} table
 * @param {Spot | null} chosen
 */
function hands(table, chosen) {
  const keyed = chosen && hitAt(table, chosen);
  const closed = !!(keyed?.decided_by || keyed?.doubt);
  return (termsOf(table, chosen?.sensor ?? 1)?.pays ?? []).map((row, index) => {
    const pressed = keyed?.hand === row.hand;
    const look = pressed ? "brass" : row.share ? "top" : undefined;
    const pay = row.amount ? roundDollars(row.amount) : shareText(table, row);
    const options = {
      key: HAND_KEYS[index],
      look,
      pressed,
      disabled: !chosen || closed || (!!keyed && !pressed),
    };
    const note = pressed && !closed ? "Press again to withdraw" : pay;
    return button(`hand ${row.hand}`, options, box("span", row.label), box("small", note));
  });
}

/**
 * @param {Table} table
 * @param {Spot | null} chosen
 */
export function paintFelt(table, chosen) {
  const round = openRound(table);
  const seats = Array.from({ length: table.seats }, (_, index) => {
    const spots = table.sensors.map(({ sensor }) => ({ seat: index + 1, sensor }));
    return box("div.seat", ...spots.map((spot) => sensorButton(table, spot, chosen)));
  });
  byId("seats").style.setProperty("--seats", `${table.seats}`);
  paint("seats", ...seats);
  paint("prompt", prompt(table, chosen));
  const undecided = round?.hits.some((hit) => hit.status === "unconfirmed");
  paint(
    "steps",
    button(
      "repeat",
      { key: "L", disabled: !!round || lastSpots(table).length === 0 },
      "LAST WAGERS",
    ),
    button(
      "all",
      { key: "A", disabled: !!round || allSpots(table).length === 0 },
      isAllLit(table) ? "CLEAR" : "ALL SEATS",
    ),
    button("start", { key: "S", look: "brass", disabled: round !== null }, labels().start),
    button("end", { key: "X", look: "brass", disabled: !round || undecided }, labels().end),
  );
  paint("hands", ...hands(table, chosen));
}
