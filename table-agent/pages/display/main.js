// The table display, for players.

import { call } from "../shared/api.js";
import { box, paint } from "../shared/dom.js";
import { dollars, roundDollars } from "../shared/money.js";
import { feed, SILENCE } from "../table/state.js";
import { holdText, jackpotTitle } from "../table/titles.js";
import { jackpot, paytable } from "./jackpot.js";

/** @import {Table} from "../table/state.js" */
/** @typedef {{title: string, max_wager: string | null, rows: {label: string, pays: string}[]}} SideBet */

const POLL_MILLIS = 250;
/** How long a win stays up if its round is already over. */
const WIN_MILLIS = 20_000;

/** @type {Map<number | null, number> | null} When each award was first seen. */
let seen = null;
/** The table's side bets when their paytables were last fetched. */
let sideBetsShown = "[]";

/** @param {Table} table */
function wins({ awards, round }) {
  const now = performance.now();
  const firstSeen = (/** @type {number | null} */ id) => (seen ? (seen.get(id) ?? now) : -Infinity);
  const times = new Map(awards.map(({ id }) => [id, firstSeen(id)]));
  seen = times;
  const recent = awards.filter(
    (hit) => hit.round === round?.number || now - (times.get(hit.id) ?? now) < WIN_MILLIS,
  );
  return recent.flatMap(({ seat, amount }) =>
    amount ? [box("p", box("small", `Seat ${seat} wins`), " ", box("b", dollars(amount)))] : [],
  );
}

/** @param {Table} table */
function holds({ unsettled, round }) {
  return [...unsettled, ...(round?.hits ?? [])].flatMap(({ seat, held }) =>
    held
      ? [box("p.held", box("small", `Seat ${seat} has won`), " ", box("span", holdText(held)))]
      : [],
  );
}

/** @param {Table} table */
async function paintSideBets(table) {
  const wanted = JSON.stringify(table.side_bets);
  if (wanted === sideBetsShown) return;
  sideBetsShown = wanted;
  try {
    const answer = /** @type {{side_bets: SideBet[]}} */ (await call(`${feed.path}/side-bets`));
    const cards = answer.side_bets.map(({ title, rows, max_wager: most }) =>
      box(
        "section",
        box("h2", title, most && ` · up to ${roundDollars(most)}`),
        paytable(rows.map(({ label, pays }) => [label, pays])),
      ),
    );
    paint("side-bets", ...cards);
  } catch {
    sideBetsShown = "";
    paint("side-bets");
  }
}

function render() {
  const { state: table, trouble } = feed;
  const offered = table?.sensors.some((sensor) => !sensor.unavailable);
  const stale = offered ? "Link lost. These amounts are not current." : "Link lost.";
  paint(
    "alarm",
    trouble === SILENCE ? "This display is offline." : (trouble ?? (table?.stale && stale)),
  );
  if (!table) {
    for (const part of ["wins", "jackpots"]) paint(part);
    return;
  }
  document.title = `Table ${table.table} display`;
  document.body.classList.toggle("stale", table.stale);
  paint("wins", ...wins(table), ...holds(table));
  const { sensors } = table;
  paint(
    "jackpots",
    ...sensors.map((it) => jackpot(it, jackpotTitle(it, sensors), trouble !== null)),
  );
  paintSideBets(table);
}

feed.watch(POLL_MILLIS, render);
