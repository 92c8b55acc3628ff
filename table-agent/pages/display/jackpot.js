// One sensor's jackpot: its meters, its notices and its paytable.

import { box, element } from "../shared/dom.js";
import { cents, dollars, roundDollars } from "../shared/money.js";
import { count } from "./counter.js";

/** @import {Meter, Sensor, Terms} from "../table/state.js" */

const HOUSE_NOTICE =
  "This prize is the casino’s own. It holds no player money and may be withdrawn at any time.";

/**
 * @param {Sensor} sensor
 * @param {Meter} meter
 * @param {number} index
 */
function level({ sensor, meters }, { meter, amount, cap, would_remain: remains }, index) {
  const id = `meter-${sensor}-${index}`;
  const text = count(id, cents(amount));
  const reached = cap !== null && cents(amount) >= cents(cap);
  return box(
    "div.level",
    meters.length > 1 && box("h2", meter),
    element("p.amount", { id, "data-length": text.length }, text),
    remains && box("p.verifying", `A hit is being verified. If paid, ${dollars(remains)} remains.`),
    cap &&
      box(
        "p.notice",
        `${reached ? "At its cap of" : "Capped at"} ${roundDollars(cap)}. The excess goes to the next jackpot.`,
      ),
  );
}

/**
 * @param {[string, string][]} rows
 * @param {number} topRows How many of them pay from a meter.
 */
export function paytable(rows, topRows = 0) {
  const line = (/** @type {[string, string]} */ [hand, pay], /** @type {number} */ index) =>
    box(index < topRows ? "div.top" : "div", box("dt", hand), box("dd", pay));
  return box("dl.pays", ...rows.map(line));
}

/**
 * @param {Sensor} sensor
 * @param {Terms} terms
 */
function pays({ meters }, { pays: rows, wager, decks }) {
  const lines = rows.map(({ label, amount, share, meter }) => {
    const pay = amount ? roundDollars(amount) : `${share}${meters.length > 1 ? ` ${meter}` : ""}`;
    return /** @type {[string, string]} */ ([label, pay]);
  });
  const terms = `Pays for a ${roundDollars(wager)} wager, which is not returned · ${decks} decks`;
  const topRows = rows.findLastIndex((row) => row.share) + 1;
  return box("div.paytable", paytable(lines, topRows), box("p.notice", terms));
}

/**
 * @param {Sensor} sensor
 * @param {string} name
 * @param {boolean} unheard The page has lost its agent, and cannot tell what is offered.
 */
export function jackpot(sensor, name, unheard) {
  const { terms, meters } = sensor;
  const house = terms?.kind === "house";
  const levels = meters.map((meter, index) => level(sensor, meter, index));
  const unavailable = box(
    "p.unavailable",
    "Jackpot unavailable",
    box("small", "No wagers are taken"),
  );
  return element(
    "section.jackpot",
    { "data-several-levels": meters.length > 1 },
    box(
      "div.prize",
      box("h1", name),
      box("p.eyebrow", house ? "House jackpot" : "Progressive jackpot"),
      sensor.unavailable || unheard ? unavailable : box("div.levels", ...levels),
      house && box("p.notice", HOUSE_NOTICE),
    ),
    terms && pays(sensor, terms),
  );
}
