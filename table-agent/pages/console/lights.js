// Lighting a whole table in one tap.

import { sameSpot } from "../table/state.js";

/** @import {Spot, Table} from "../table/state.js" */

/**
 * Every sensor that takes a wager.
 * @param {Table} table
 * @returns {Spot[]}
 */
export function allSpots({ seats, sensors }) {
  const open = sensors.filter((sensor) => !sensor.unavailable);
  const ofSeat = (/** @type {number} */ seat) => open.map(({ sensor }) => ({ seat, sensor }));
  return Array.from({ length: seats }, (_, index) => ofSeat(index + 1)).flat();
}

/**
 * The last round's wagers, as far as the table still takes them.
 * @param {Table} table
 */
export const lastSpots = (table) =>
  allSpots(table).filter((spot) => table.round?.wagers.some((other) => sameSpot(other, spot)));

/** @param {Table} table */
export const isAllLit = (table) =>
  table.lit.length > 0 &&
  allSpots(table).every((spot) => table.lit.some((other) => sameSpot(other, spot)));
