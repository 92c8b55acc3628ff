// A table's jackpots and hands, in the words of its screens.

import { title } from "../shared/titles.js";
import { countdown } from "../shared/words.js";
import { termsOf } from "./state.js";

/** @typedef {{link: string, terms: {game: string} | null}} Offer */

/**
 * Its game's title, and its link's name too if another that is offered beside it has that title.
 * @param {Offer} offer
 * @param {Offer[]} all
 */
export function jackpotTitle(offer, all) {
  const plain = (/** @type {Offer} */ { link, terms }) => (terms ? title(terms.game) : link);
  const shared = all.some((other) => other.link !== offer.link && plain(other) === plain(offer));
  return shared ? `${plain(offer)} · ${offer.link}` : plain(offer);
}

/**
 * @param {import("./state.js").Table} table
 * @param {import("./state.js").Hit} hit
 */
export function handLabel(table, { sensor, hand }) {
  return termsOf(table, sensor)?.pays.find((row) => row.hand === hand)?.label ?? title(hand);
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
