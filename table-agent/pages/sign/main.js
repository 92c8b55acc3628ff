// The sign above a pit: its links' meters, their last winners anywhere, and a celebration of each win.

import { count } from "../display/counter.js";
import { box, byId, element, paint } from "../shared/dom.js";
import { Feed } from "../shared/feed.js";
import { cents, dollars, roundDollars } from "../shared/money.js";
import { title } from "../shared/titles.js";
import { query, SILENCE } from "../table/state.js";
import { jackpotTitle } from "../table/titles.js";

/**
 * @typedef {{hit: number, site: string, table: string, seat: number, hand: string, meter: string, amount: string, at: number}} Winner
 * @typedef {Omit<import("../table/state.js").Sensor, "sensor"> & {winners: Winner[]}} Link
 * @typedef {{pit: string, casino: string | null, stale: boolean, jackpots_closed: boolean, links: Link[]}} Sign
 */

const POLL_MILLIS = 250;
const CELEBRATION_MILLIS = 30_000;
const CELEBRATED_MAX = 4;
/** More links than this take turns. */
const LINKS_AT_ONCE = 2;
const TURN_MILLIS = 12_000;
const HOUSE_NOTICE = "The casino’s own prize. It holds no player money and may be withdrawn.";

/** @type {Feed<Sign>} */
const feed = new Feed("/v1/sign", SILENCE);
const named = query.getAll("link").map((name) => name.toLowerCase());

/**
 * When each win was first seen. Those that a link has when the sign first hears of it are old news.
 * @type {Map<string, Map<string, number>>}
 */
const seen = new Map();

/** @param {Link} link */
function newWinners({ link, winners }) {
  const [before, now] = [seen.get(link), performance.now()];
  const key = (/** @type {Winner} */ { hit, at }) => `${hit} ${at}`;
  const since = (/** @type {Winner} */ winner) =>
    before ? (before.get(key(winner)) ?? now) : -Infinity;
  // A restarted agent has none until it is back, and those that it then gets are not new.
  if (winners.length > 0 || !before)
    seen.set(link, new Map(winners.map((it) => [key(it), since(it)])));
  return winners.filter((winner) => now - since(winner) < CELEBRATION_MILLIS).reverse();
}

/**
 * @param {Link} link
 * @param {Winner} winner
 */
const handOf = ({ terms }, { hand }) =>
  terms?.pays.find((row) => row.hand === hand)?.label ?? title(hand);

/**
 * @param {Link} link
 * @param {Link[]} all
 */
function celebration(link, all) {
  return newWinners(link).map((winner) =>
    box(
      "div.win",
      box("p.place", `Table ${winner.table}`),
      box("p.won", dollars(winner.amount)),
      box("p", `Seat ${winner.seat} · ${winner.site} · ${handOf(link, winner)}`),
      all.length > 1 && box("p", jackpotTitle(link, all)),
    ),
  );
}

/** @param {Link} link */
function levels({ link, meters }) {
  return meters.map(({ meter, amount, cap, would_remain: remains }) => {
    const id = `meter ${link} ${meter}`;
    const text = count(id, cents(amount));
    return box(
      "div.level",
      meters.length > 1 && box("h3", meter),
      element("p.amount", { id, "data-long": text.length > 11 }, text),
      remains &&
        box("p.verifying", `A hit is being verified. If paid, ${dollars(remains)} remains.`),
      cap && box("p.notice", `Capped at ${roundDollars(cap)}`),
    );
  });
}

/** @param {Link} link */
function lastWinners({ winners }) {
  const day = (/** @type {number} */ at) =>
    new Date(at).toLocaleDateString("en-US", { month: "short", day: "numeric" });
  const line = (/** @type {Winner} */ { amount, table, at }) =>
    box("li", box("b", dollars(amount)), " ", box("span", `Table ${table} · ${day(at)}`));
  return (
    winners.length > 0 &&
    box("div.winners", box("h3", "Last winners"), box("ol", ...winners.map(line)))
  );
}

/**
 * @param {Link} link
 * @param {Link[]} all
 */
function board(link, all) {
  const house = link.terms?.kind === "house";
  const wager = link.terms ? ` · ${roundDollars(link.terms.wager)} to play` : "";
  return element(
    "section.board",
    { "data-several-levels": link.meters.length > 1 },
    box(
      "div.name",
      box("h2", jackpotTitle(link, all)),
      box("p.eyebrow", `${house ? "House" : "Progressive"} jackpot${wager}`),
    ),
    link.unavailable || feed.trouble
      ? box("p.unavailable", "Jackpot unavailable")
      : box("div.levels", ...levels(link)),
    house && box("p.notice", HOUSE_NOTICE),
    lastWinners(link),
  );
}

/**
 * @param {Sign} sign
 * @param {Link[]} links
 */
function warning({ stale, jackpots_closed: closed, pit }, links) {
  if (links.length === 0) return `Pit ${pit} has no ${named.length ? "such " : ""}link.`;
  if (stale) return "Link lost. These amounts are not current.";
  return closed && "These amounts are being checked, and may change.";
}

function render() {
  const { state: sign, trouble } = feed;
  const links = (sign?.links ?? []).filter(
    ({ link }) => named.length === 0 || named.includes(link.toLowerCase()),
  );
  paint(
    "alarm",
    trouble === SILENCE ? "This sign is offline." : (trouble ?? (sign && warning(sign, links))),
  );
  paint("casino", sign?.casino ?? "Jackpots");
  document.body.classList.toggle("stale", !!(sign?.stale || sign?.jackpots_closed));
  const turn = Math.floor(Date.now() / TURN_MILLIS) % Math.ceil(links.length / LINKS_AT_ONCE);
  const shown = links.slice(turn * LINKS_AT_ONCE).slice(0, LINKS_AT_ONCE);
  paint("links", ...shown.map((link) => board(link, links)));
  // Until the pit has the cluster, a link's winners are not known to be none.
  const heard = links.filter(({ link }) => seen.has(link) || !sign?.stale);
  const wins = heard.flatMap((link) => celebration(link, links)).slice(-CELEBRATED_MAX);
  paint("celebration", wins.length > 0 && box("p.shout", "Jackpot!"), ...wins);
  byId("links").hidden = wins.length > 0;
}

feed.watch(POLL_MILLIS, render);
