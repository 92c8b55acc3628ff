// A win slip, to print and sign, whether at the table or in the back office.

import { box, facts } from "./dom.js";
import { cents, dollars, meterAfterwards, shareOfMeter, sum } from "./money.js";
import { cardsText } from "./titles.js";
import { counterOf, dateAndTime, duration, seatName } from "./words.js";

/**
 * @typedef {{amount: string, by: string, at: number, table?: string, cage?: string, method: string, withheld: string, reference: string | null, recalled: boolean}} Payment
 * @typedef {object} Slip
 * @property {string | null} casino
 * @property {string} site
 * @property {number | null} id
 * @property {string} table
 * @property {number} round
 * @property {number} seat
 * @property {number} sensor
 * @property {string} label The hand's.
 * @property {string[]} cards
 * @property {string | null} wager
 * @property {string | null} link
 * @property {string | null} meter
 * @property {string} amount
 * @property {import("./money.js").Working | null} arithmetic
 * @property {number} keyed_at
 * @property {number | null} payable_at
 * @property {boolean} missed
 * @property {string | null} decided_by
 * @property {number | null} offline_seconds
 * @property {string | null} shortfall
 * @property {string | null} owed
 * @property {string | null} withholding
 * @property {Payment[]} payments
 * @property {boolean} payment_in_doubt
 * @property {{camera: boolean, tax_form: boolean}} flags
 * @property {boolean} reprint
 * @property {string} [zone]
 */

const blank = () => box("span.blank");

/** @param {Slip} slip */
function toppedUp({ amount, payments, owed }) {
  const more = sum(payments.map((payment) => payment.amount)) + cents(owed ?? "0") - cents(amount);
  return more > 0n ? more : 0n;
}

/**
 * What is handed over. Until a payment is recorded, the floor's rule gives the tax, or the cage writes it in.
 * @param {Slip} slip
 */
function settlement(slip) {
  const { amount, payments, owed, withholding } = slip;
  const paid = sum(payments.map((payment) => payment.amount));
  const withheld = sum(payments.map((payment) => payment.withheld));
  const topUps = toppedUp(slip);
  return facts([
    ["Win", dollars(amount)],
    ["Topped up", topUps > 0n && dollars(topUps)],
    ["Tax withheld", paid > 0n ? dollars(withheld) : !withholding && blank()],
    ["Net paid", paid > 0n && dollars(paid - withheld)],
    ["Still owed", paid > 0n && owed && dollars(owed)],
    ["Tax to withhold", withholding && dollars(withholding)],
    [
      "Net to the player",
      owed && withholding ? dollars(cents(owed) - cents(withholding)) : paid === 0n && blank(),
    ],
  ]);
}

/** @param {Slip} slip */
function standing({ payment_in_doubt: inDoubt, owed, payments }) {
  if (inDoubt) return "Do not pay: the books may have lost its payment. An executive settles it.";
  if (owed) return "Record the payment first, then hand it over.";
  return payments.length > 0 && "Its payment is recorded. Do not pay on this slip again.";
}

/** @param {Slip} slip */
export function slipOf(slip) {
  const { arithmetic, flags, payments } = slip;
  const when = (/** @type {number} */ at) => dateAndTime(at, slip.zone);
  const paid = payments.map(
    (payment) =>
      /** @type {[string, string]} */ ([
        "Paid",
        `${when(payment.at)} at ${counterOf(payment)}, by ${payment.by} (${payment.method}${
          payment.reference ? `, ${payment.reference}` : ""
        })`,
      ]),
  );
  const signers = ["Player", "Dealer", "Supervisor", "Cage"];
  if (flags.camera) signers.push("Surveillance");
  const short = cents(slip.shortfall ?? "0") - toppedUp(slip);
  return [
    box(
      "header",
      box("h1", slip.casino ?? slip.site),
      box("p", `Jackpot win slip No. ${slip.id}${slip.casino ? ` · ${slip.site}` : ""}`),
    ),
    slip.reprint && box("p.reprint", "REPRINT"),
    box("p.amount", dollars(slip.amount)),
    box("p.standing", standing(slip)),
    facts([
      ["Table", `${slip.table}, round ${slip.round}`],
      ["Seat", seatName(slip)],
      ["Hand", `${slip.label} ${cardsText(slip.cards)}`],
      ["Wager", slip.wager && `${dollars(slip.wager)} on ${slip.link}`],
      ["Paid from", slip.meter ? `Meter ${slip.meter}` : "The tray"],
      ["Arithmetic", arithmetic && shareOfMeter(arithmetic)],
      ["Meter afterwards", arithmetic && meterAfterwards(arithmetic)],
      ["Keyed", `${when(slip.keyed_at)}${slip.missed ? ", by an executive" : ""}`],
      ["Payable", slip.payable_at !== null && when(slip.payable_at)],
      ["Confirmed by", slip.decided_by],
      ...paid,
      ["Time offline", slip.offline_seconds !== null && duration(slip.offline_seconds)],
      ["Shortfall, not included", short > 0n && dollars(short)],
    ]),
    box(
      "div.halves",
      box("section.settlement", box("h2", "Payment"), settlement(slip)),
      box(
        "section.player",
        box("h2", "Player"),
        facts(["Name", "Address", "Identification"].map((line) => [line, blank()])),
      ),
    ),
    flags.camera && box("p.check", "Verify this win on camera before it is paid."),
    flags.tax_form && box("p.check", "Complete a tax form before it is paid."),
    box("div.signatures", ...signers.map((signer) => box("p", signer))),
  ];
}
