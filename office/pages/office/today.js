// Today: what needs a person, the meters through the gaming day, and the pits and nodes.

import { box, byId, element, paint } from "../shared/dom.js";
import { dollars } from "../shared/money.js";
import { counted } from "../shared/words.js";
import { trendPlot } from "./bars.js";
import { explain, floor, get, loadFloor } from "./context.js";
import { needsPanel } from "./needs.js";
import { nodesPanel, pitsPanel } from "./status.js";

/**
 * @import {Trend} from "./bars.js"
 * @import {Listed} from "./needs.js"
 * @typedef {{link: string, meter: string, kind: string, closed: boolean, amount: string, reserve: string, cap: string | null, queue: number[]}} Meter
 * @typedef {{unsettled: Listed, owed: Listed, meters: Meter[]}} Books
 */

const LIVE_MILLIS = 2000;
const JOURNAL_MILLIS = 20_000;
/** However long a read takes, the cluster then rests this many times as long. */
const REST_TIMES = 5;
const NO_QUORUM =
  "The cluster has no quorum. Nothing can be decided or paid, and no figure is current.";

/** @type {{status?: import("./status.js").Status, books?: Books, trend?: Trend}} */
const known = {};
/** @type {Map<() => Promise<void>, string>} Why each read last failed. */
const troubles = new Map();
let watching = false;

/** @param {Meter} meter */
function meterCard({ link, meter, kind, amount, reserve, cap, queue }) {
  const line = known.trend?.meters.find((it) => it.link === link && it.meter === meter);
  const figures = [
    kind === "house" ? "House prize" : `Reserve ${dollars(reserve)}`,
    cap && `cap ${dollars(cap)}`,
    queue.length > 0 && `${counted(queue.length, "hit")} in its queue`,
  ];
  return box(
    "section.panel.meter",
    box("h2", `${link} · ${meter}`),
    box("p.amount", dollars(amount)),
    box("p.quiet", figures.filter(Boolean).join(" · ")),
    line && known.trend && trendPlot(line.points, known.trend.ends),
  );
}

function render() {
  const { status, books } = known;
  paint("alarm", status?.quorum === false ? NO_QUORUM : [...troubles.values()][0]);
  byId("books").classList.toggle("stale", troubles.has(readBooks));
  const heard = troubles.has(readStatus) ? undefined : status;
  paint("cluster", heard && pitsPanel(heard), heard && nodesPanel(heard));
  paint("needs", books && needsPanel(books.unsettled, books.owed, status?.jackpots));
  paint("meters", ...(books?.meters ?? []).filter((meter) => !meter.closed).map(meterCard));
}

async function readStatus() {
  known.status = /** @type {import("./status.js").Status} */ (await get("status"));
}

async function readBooks() {
  known.books = /** @type {Books} */ ((await Promise.all([get("today"), floor ?? loadFloor()]))[0]);
}

async function readJournal() {
  known.trend = /** @type {Trend} */ ((await Promise.all([get("trend"), loadFloor()]))[0]);
}

/** @param {() => Promise<void>} read */
async function once(read) {
  await read().then(
    () => troubles.delete(read),
    (error) => troubles.set(read, explain(error)),
  );
  render();
}

/**
 * @param {() => Promise<void>} read
 * @param {number} pauseMillis
 */
async function watch(read, pauseMillis) {
  const began = performance.now();
  if (!document.hidden) await once(read);
  const rest = Math.max(pauseMillis, REST_TIMES * (performance.now() - began));
  setTimeout(
    () => watch(read, pauseMillis),
    troubles.has(read) || document.hidden ? LIVE_MILLIS : rest,
  );
}

export async function today() {
  if (watching) return void (await Promise.all([readStatus, readBooks, readJournal].map(once)));
  watching = true;
  const region = (/** @type {string} */ id) => element("div", { id });
  const books = element("div", { id: "books" }, region("needs"), region("meters"));
  paint("view", box("div.columns", books, region("cluster")));
  watch(readStatus, LIVE_MILLIS);
  watch(readBooks, LIVE_MILLIS);
  watch(readJournal, JOURNAL_MILLIS);
}
