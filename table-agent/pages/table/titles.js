// Games, hands and cards as a felt would print them.

import { countdown } from "../shared/words.js";
import { termsOf } from "./state.js";

const TITLES = new Map([
  ["blazing-7s-dealer-up", "Blazing 7’s"],
  ["blazing-7s-player", "Blazing 7’s"],
  ["kings-bounty", "King’s Bounty"],
  ["trilux", "TriLux"],
  ["bet-the-set", "Bet the Set"],
]);

/** @type {Record<string, string>} */
const SUITS = { c: "♣", d: "♦", h: "♥", s: "♠" };

/** @param {string} id */
export function title(id) {
  const words = id.split("-").map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return TITLES.get(id) ?? words.join(" ");
}

/**
 * @param {import("./state.js").Table} table
 * @param {import("./state.js").Hit} hit
 */
export function handLabel(table, { sensor, hand }) {
  return termsOf(table, sensor)?.pays.find((row) => row.hand === hand)?.label ?? title(hand);
}

/** @param {string[]} cards */
export function cardsText(cards) {
  return cards.map((card) => card.replace(/[cdhs]$/, (suit) => SUITS[suit] ?? suit)).join(" ");
}

/**
 * A table with one meter has no need to name it.
 * @param {import("./state.js").Table} table
 * @param {{share: string | null, meter: string | null}} pay
 */
export function shareText(table, { share, meter }) {
  const several = table.sensors.some((sensor) => sensor.meters.length > 1);
  return `${share} of ${several ? meter : "the meter"}`;
}

const PITS_NAMED = 2;

/** @param {NonNullable<import("./state.js").Hit["held"]>} held */
export function holdText({ pits, seconds_left: left }) {
  const named = pits.slice(0, PITS_NAMED).join(pits.length > PITS_NAMED ? ", " : " and ");
  const others = pits.length > PITS_NAMED ? " and others" : "";
  const limit = left === null ? "" : `, at most ${countdown(left)}`;
  return `Waiting for ${pits.length > 1 ? "pits" : "pit"} ${named}${others}${limit}`;
}
