// Charts: bars that the server has added up, and a meter's line from the journal.

import { box, drawing } from "../shared/dom.js";
import { cents, dollars } from "../shared/money.js";
import { plot } from "../shared/plot.js";
import { when } from "./context.js";
import { panel } from "./tables.js";

/**
 * @typedef {{at: number, amount: string}} Point
 * @typedef {{ends: number, meters: {link: string, meter: string, points: Point[]}[]}} Trend
 * @typedef {{title: string, bars: {label: string, rows: number, amount: string | null}[], left_out: number}} Chart
 */

const WIDTH = 1000n;

/**
 * @param {Point[]} points
 * @param {number} ends
 */
export function trendPlot(points, ends) {
  const last = points.slice(-1).map(({ at, amount }) => ({ at: Math.max(at, ends), amount }));
  const parts = /** @type {const} */ ({
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
  });
  return plot([...points, ...last], "From the journal", (at) => when(at, parts));
}

/** @param {Chart} chart */
export function barChart({ title, bars, left_out: leftOut }) {
  const sizeOf = (/** @type {Chart["bars"][0]} */ { rows, amount }) =>
    amount === null ? BigInt(rows) : cents(amount);
  const sizes = [0n, ...bars.map(sizeOf)].sort((one, other) => Number(one - other));
  const [low = 0n, high = 0n] = [sizes[0], sizes.at(-1)];
  const x = (/** @type {bigint} */ size) => Number((WIDTH * (size - low)) / (high - low || 1n));
  const lines = bars.map((bar) => {
    const [zero, end] = [x(0n), x(sizeOf(bar))];
    const shape = { x: Math.min(zero, end), width: Math.max(Math.abs(end - zero), 2), height: 1 };
    const frame = { viewBox: `0 0 ${WIDTH} 1`, preserveAspectRatio: "none", "aria-hidden": "true" };
    return box(
      "li",
      box("span", bar.label),
      drawing("svg", frame, drawing("rect", { ...shape, class: end < zero ? "below" : "above" })),
      box("b", bar.amount === null ? bar.rows.toLocaleString("en-US") : dollars(bar.amount)),
    );
  });
  return panel(
    title,
    box("ul.bars", ...lines),
    leftOut > 0 && box("p.quiet", `${leftOut} more are not drawn.`),
  );
}
