// Where a hit stands, in the words that a dealer acts on. Only an order to pay begins with "Pay".

import { cents, dollars, owedBack } from "../shared/money.js";
import { clock, counterOf, seatName } from "../shared/words.js";
import { feed } from "../table/state.js";
import { holdText } from "../table/titles.js";

/**
 * @param {import("../table/state.js").Table} table
 * @param {import("../table/state.js").Hit} hit
 * @returns {{tone: "good" | "warn" | "bad" | "quiet", words: string, note?: string}}
 */
export function standing(table, hit) {
  const { payment } = hit;
  const record = payment && `At ${counterOf(payment)}, ${clock(payment.at)}, by ${payment.by}.`;
  if (hit.owed_back) {
    const note = `It was paid as ${owedBack(hit.owed_back, hit.payments)}.`;
    return { tone: "bad", words: `Backed out: ${dollars(hit.owed_back)} is owed back`, note };
  }
  if (payment && !hit.owed) {
    const { amount, withheld } = payment;
    const taxed = cents(withheld) > 0n;
    const notes = [
      hit.payments.length > 1 && "A top-up.",
      taxed && `${dollars(amount)} less ${dollars(withheld)} withheld.`,
      record,
      "It is handed over once, by whoever recorded it.",
    ];
    const words = `Paid ${dollars(cents(amount) - cents(withheld))}${taxed ? " net" : ""}`;
    return { tone: "quiet", words, note: notes.filter(Boolean).join(" ") };
  }
  if (hit.doubt) {
    const paid = hit.doubt.paid
      ? `It was paid ${dollars(hit.doubt.paid)}`
      : "It, or its meter, may have been paid";
    const note = `${paid} before the cluster was restored. An executive settles the books.`;
    return { tone: "bad", words: "Do not pay: in doubt", note };
  }
  if (hit.payment_in_doubt) {
    const note = "The books may have lost its payment. An executive settles it at the cage.";
    return { tone: "bad", words: "Do not pay here", note };
  }
  if (hit.owed) {
    const topUp = record ? `A top-up. The award was paid. ${record} ` : "";
    const when = table.stale || feed.trouble ? "Wait for the link and record" : "Record";
    const tax =
      hit.withholding && cents(hit.withholding) > 0n
        ? `Withhold ${dollars(hit.withholding)} of it. `
        : "";
    const note = `${topUp}${tax}${when} the payment first, then hand it over.`;
    return { tone: "good", words: `Pay ${dollars(hit.owed)}`, note };
  }
  if (hit.amount) return { tone: "good", words: `Pay ${dollars(hit.amount)}` };
  if (hit.status !== "unconfirmed" && hit.status !== "waiting") {
    return { tone: "bad", words: `Do not pay: ${hit.status.replace("-", " ")}` };
  }
  if (table.stale || feed.trouble) {
    return { tone: "bad", words: "Do not pay: no link", note: "The hit is kept. Leave the cards." };
  }
  if (hit.status === "unconfirmed") {
    return { tone: "warn", words: hit.needs_executive ? "Call an executive" : "Call a supervisor" };
  }
  const obstacle = hit.waits_for;
  if (!obstacle && hit.held) {
    const note = "It may have an earlier winner. Play on; the amount comes by itself.";
    return { tone: "warn", words: holdText(hit.held), note };
  }
  if (!obstacle) return { tone: "warn", words: "Waiting for its turn" };
  const place =
    obstacle.table === table.table ? `seat ${seatName(obstacle)}` : `table ${obstacle.table}`;
  return { tone: "warn", words: `Waiting for ${place}` };
}
