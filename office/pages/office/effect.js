// What a deed would do, and what it then did.

import { box } from "../shared/dom.js";
import { cents, dollars, exactDollars } from "../shared/money.js";
import { counterOf } from "../shared/words.js";
import { when } from "./context.js";
import { standing, subjectOf } from "./hits.js";
import { table } from "./tables.js";

/**
 * @import {Deed} from "./deeds.js"
 * @import {Hit} from "./hits.js"
 * @typedef {{amount: string, reserve: string, house: string, seeds: string}} Books
 * @typedef {{refusal: {message: string} | null, hits: Hit[], accounts: {account: string, before: Books, after: Books}[], payment_in_doubt: boolean}} Effect
 * @typedef {{position: number, hit: Hit | null, instruction?: {kind: string, words: string}}} Done
 */

const IN_DOUBT =
  "The books may have lost an earlier payment of this award. Check the records of the cage and the pit first. If they show one, record it all the same and give nothing. It takes an executive and a reason.";

/** @param {NonNullable<Hit["payment"]>} payment */
function handover({ amount, withheld, method }) {
  const tax =
    cents(withheld) > 0n ? ` (${dollars(amount)} less ${dollars(withheld)} withheld)` : "";
  return `${dollars(cents(amount) - cents(withheld))} by ${method}${tax}`;
}

/** @param {Hit[]} hits */
const hitLines = (hits) =>
  hits.map((hit) =>
    box(
      "p.change",
      box("span", subjectOf(hit)),
      " ",
      box("span", standing(hit), " ", hit.amount && box("b", dollars(hit.amount))),
    ),
  );

/**
 * @param {Deed} deed
 * @param {Effect} effect
 */
export function effectOf({ action }, { hits, accounts, payment_in_doubt: inDoubt }) {
  const heading = box("h3", "If it is signed now");
  const payment = action === "pay" && hits[0]?.payment;
  if (payment && inDoubt)
    return [heading, box("p.bad", IN_DOUBT), box("p", `It records ${handover(payment)}.`)];
  if (payment)
    return [heading, box("p", `The player will get ${handover(payment)}. No meter moves.`)];
  const parts = /** @type {const} */ ([
    ["amount", ""],
    ["reserve", ", reserve"],
    ["seeds", ", seeds so far"],
    ["house", ", house money so far"],
  ]);
  const moves = accounts.flatMap(({ account, before, after }) =>
    parts
      .filter(([part]) => before[part] !== after[part])
      .map(([part, words]) => [
        `${account}${words}`,
        exactDollars(before[part]),
        box("b", exactDollars(after[part])),
      ]),
  );
  return [
    heading,
    ...hitLines(hits),
    moves.length > 0
      ? table("Changes to the books", ["Account", ">Now", ">Afterwards"], moves)
      : box("p", "No money moves."),
  ];
}

/** @param {Done} done */
export function outcomeOf({ position, hit, instruction }) {
  const recorded = box("p.good", `Done: journal entry ${position}.`);
  if (!instruction) return [recorded, ...hitLines(hit ? [hit] : [])];
  const payment = instruction.kind === "hand-over" && hit?.payment;
  if (!payment) return [box("p.handover.warn", instruction.words), recorded];
  return [
    box("p.handover", instruction.words),
    box(
      "p",
      `Recorded by ${payment.by} at ${counterOf(payment)}, ${when(payment.at)}. That person hands it over, once.`,
    ),
    recorded,
  ];
}
