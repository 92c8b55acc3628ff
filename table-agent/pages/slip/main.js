// A win slip, to print and sign. There is none for a hit that is not to be paid.

import { box, byId, facts, paint } from "../shared/dom.js";
import { dollars, meterAfterwards, shareOfMeter } from "../shared/money.js";
import { dateAndTime, duration, seatName } from "../shared/words.js";
import { addressOf, counterOf, feed, query, tableName } from "../table/state.js";
import { cardsText, handLabel } from "../table/titles.js";

/** @import {Hit, Table} from "../table/state.js" */

const POLL_MILLIS = 1000;
const id = query.get("hit");

/**
 * @param {Table} table
 * @param {Hit} hit
 * @param {string} amount
 */
function slip(table, hit, amount) {
  const { arithmetic, flags, payment } = hit;
  const signers = ["Player", "Dealer", "Supervisor", flags.camera ? "Surveillance" : "Cage"];
  return [
    box("header", box("h1", "Jackpot win slip"), box("p", `No. ${hit.id} · ${table.site}`)),
    box("p.amount", dollars(amount)),
    facts([
      ["Table", `${table.table}, round ${hit.round}`],
      ["Seat", seatName(hit)],
      ["Hand", `${handLabel(table, hit)} ${cardsText(hit.cards)}`],
      ["Wager", hit.wager && `${dollars(hit.wager)} on ${hit.link}`],
      ["Paid from", hit.meter ? `Meter ${hit.meter}` : "The tray"],
      ["Arithmetic", arithmetic && shareOfMeter(arithmetic)],
      ["Meter afterwards", arithmetic && meterAfterwards(arithmetic)],
      ["Keyed", `${dateAndTime(hit.keyed_at)}${hit.missed ? ", by an executive" : ""}`],
      ["Payable", hit.paid_at !== null && dateAndTime(hit.paid_at)],
      ["Confirmed by", hit.decided_by],
      ["Paid", payment && `${dateAndTime(payment.at)} at ${counterOf(payment)}, by ${payment.by}`],
      ["Time offline", hit.offline_seconds !== null && duration(hit.offline_seconds)],
      ["Shortfall, not included", hit.shortfall && dollars(hit.shortfall)],
    ]),
    flags.camera && box("p.check", "Verify this win on camera before it is paid."),
    flags.tax_form && box("p.check", "Complete a tax form before it is paid."),
    box("div.signatures", ...signers.map((signer) => box("p", signer))),
  ];
}

function render() {
  const { state: table, trouble } = feed;
  const hits = table
    ? [...(table.round?.hits ?? []), ...table.unsettled, ...table.awards, ...table.owed_from_tray]
    : [];
  const hit = hits.find((other) => `${other.id}` === id);
  const content = table && hit?.amount ? slip(table, hit, hit.amount) : null;
  const why = hit
    ? `Do not pay: hit ${id} is ${hit.doubt ? "in doubt" : hit.status}.`
    : `Table ${tableName} has no recent award ${id}. \`pitlink awards\` lists them all.`;
  paint("alarm", trouble ?? (!content && why));
  paint("slip", ...(content ?? []));
  byId("print").toggleAttribute("disabled", !content);
}

byId("back").setAttribute("href", addressOf("console", { table: tableName }));
byId("print").addEventListener("click", () => print());
feed.watch(POLL_MILLIS, render);
