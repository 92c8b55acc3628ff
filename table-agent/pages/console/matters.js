// What else takes a card at the table: recording a payment, and voiding a round.

import { box, facts } from "../shared/dom.js";
import { dollars } from "../shared/money.js";
import { title } from "../shared/titles.js";
import { clock, seatName } from "../shared/words.js";
import { feed, stands } from "../table/state.js";
import { handLabel } from "../table/titles.js";
import { button } from "./button.js";
import { hitsToShow } from "./hits.js";

/**
 * @import {Table} from "../table/state.js"
 * @import {Matter} from "./supervisor.js"
 */

const METHODS = ["chips", "cash", "cheque", "transfer"];

/**
 * It stays open if the award is paid elsewhere meanwhile, so that the swipe is told where and by whom.
 * @param {Table} table
 * @param {number} id
 * @returns {Matter | null}
 */
export function payment(table, id) {
  const hit = hitsToShow(table).find((other) => other.id === id);
  const amount = hit?.owed;
  if (!hit || !amount) return null;
  let method = "chips";
  const choice = (/** @type {string} */ name) =>
    button(`verdict ${name}`, { pressed: method === name }, title(name));
  return {
    round: hit.round,
    withheld: hit.withholding ?? "",
    show: () => ({
      heading: `Seat ${seatName(hit)}: ${dollars(amount)}`,
      body: [box("p", "Hand over what the list then shows as Paid, under your own name.")],
      options: [box("div.row", ...METHODS.map(choice))],
      field: (hit.flags.tax_form || hit.withholding !== null) && "tax",
      send: "Record payment",
    }),
    choose(_, [, name = method]) {
      method = name;
    },
    send: (_, { card, withheld }) => feed.act("paid", { hit: id, card, amount, method, withheld }),
  };
}

/**
 * @param {number} number
 * @returns {Matter}
 */
export const voiding = (number) => ({
  round: number,
  show(table) {
    const { round } = table;
    if (round?.number !== number) return null;
    const over = "It has ended. This is the last round, not the next.";
    const hits = round.hits
      .filter(stands)
      .map((it) => `${handLabel(table, it)} at seat ${seatName(it)}`);
    return {
      heading: `Void round ${number}?`,
      body: [
        round.phase !== "open" && box("p.warn", over),
        box("p", "Its wagers come off the meter. Return them to the players."),
        facts([
          ["Started", clock(round.started_at)],
          ["Wagers at seats", round.wagers.map(seatName).join("; ") || "None"],
          ["Hits", hits.join("; ")],
        ]),
      ],
      field: "why",
      send: `Void round ${number}`,
    };
  },
  send: (_, { card, reason }) => feed.act("void", { card, round: number, reason }),
});
