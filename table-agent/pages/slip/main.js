// A table's win slip. There is none for a hit that is not to be paid.

import { box, byId, paint } from "../shared/dom.js";
import { slipOf } from "../shared/slip.js";
import { addressOf, feed, query, tableName } from "../table/state.js";
import { handLabel } from "../table/titles.js";

const POLL_MILLIS = 1000;
const id = query.get("hit");

/** From the browser's first word of printing until its last, the slip stays as it was. */
let printing = false;
let printedHere = false;

function hitInQuestion() {
  const table = feed.state;
  const lists = table && [
    table.round?.hits ?? [],
    table.unsettled,
    table.awards,
    table.owed_from_tray,
    table.flagged_from_tray,
  ];
  return lists?.flat().find((other) => `${other.id}` === id);
}

function render() {
  if (printing) return;
  const { state: table, trouble } = feed;
  const hit = hitInQuestion();
  const content =
    table &&
    hit?.amount &&
    slipOf({
      ...table,
      ...hit,
      amount: hit.amount,
      label: handLabel(table, hit),
      payable_at: hit.paid_at,
      // Without the agent, nobody can tell that it is the first.
      reprint: hit.printed || printedHere || trouble !== null,
    });
  const why = hit
    ? `Do not pay: hit ${id} is ${hit.doubt ? "in doubt" : hit.status}.`
    : `Table ${tableName} has no recent award ${id}. The back office can print any slip.`;
  paint("alarm", trouble ?? (!content && why));
  paint("slip", ...(content || [box("h1", "No slip")]));
  byId("print").toggleAttribute("disabled", !content);
}

// A browser does not tell whether any paper came out, so a print that is called off counts too.
addEventListener("beforeprint", () => {
  printing = true;
  if (!hitInQuestion()?.amount) return;
  printedHere = true;
  feed.act("printed", { hit: Number(id) }).catch(() => {});
});
addEventListener("afterprint", () => {
  printing = false;
  render();
});
byId("back").setAttribute("href", addressOf("console", { table: tableName }));
byId("print").addEventListener("click", async () => {
  // Another screen may just have printed it.
  await feed.read();
  render();
  print();
});
feed.watch(POLL_MILLIS, render);
