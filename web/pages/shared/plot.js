// A meter's history as a line of steps. Cents become a position only at the last moment.

import { box, drawing } from "./dom.js";
import { cents, dollars } from "./money.js";
import { clock } from "./words.js";

const WIDTH = 1000;
const HEIGHT = 200n;
/** Keeps the line off the plot's edges. */
const MARGIN = 8n;

/**
 * @param {{at: number, amount: string}[]} samples Oldest first.
 * @param {string} source Where they are from.
 * @param {(millis: number) => string} [time]
 */
export function plot(samples, source, time = clock) {
  const [first, last] = [samples[0], samples.at(-1)];
  if (!first || !last || last.at <= first.at) return box("p.quiet", "No history yet.");
  const amounts = samples.map(({ amount }) => cents(amount));
  amounts.sort((one, other) => Number(one - other));
  const [low = 0n, high = 0n] = [amounts[0], amounts.at(-1)];
  const x = (/** @type {number} */ at) =>
    Math.round((WIDTH * (at - first.at)) / (last.at - first.at));
  const y = (/** @type {string} */ amount) =>
    high === low
      ? HEIGHT / 2n
      : MARGIN + ((HEIGHT - 2n * MARGIN) * (high - cents(amount))) / (high - low);
  const line = `M0 ${y(first.amount)}${samples.map(({ at, amount }) => `H${x(at)}V${y(amount)}`).join("")}`;
  const label = `Between ${dollars(low)} and ${dollars(high)} since ${time(first.at)}`;
  return box(
    "figure.plot",
    box("div.amounts", box("span", dollars(high)), high !== low && box("span", dollars(low))),
    drawing(
      "svg",
      {
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        preserveAspectRatio: "none",
        role: "img",
        "aria-label": label,
      },
      drawing("path", { class: "area", d: `${line}V${HEIGHT}H0Z` }),
      drawing("path", { class: "line", d: line }),
    ),
    box("figcaption", box("span", time(first.at)), box("i", source), box("span", time(last.at))),
  );
}
