// The floor overview, for a pit manager. It only reads.

import { box, paint } from "../shared/dom.js";
import { Feed } from "../shared/feed.js";
import { dollars, meterAfterwards, shareOfMeter } from "../shared/money.js";
import { plot } from "../shared/plot.js";
import { clock, counted, duration, seatName } from "../shared/words.js";

/**
 * @typedef {{id: number, site: string, role: string}} Member
 * @typedef {{table: string, site: string, round: number, online: boolean}} Table
 * @typedef {{link: string, meter: string, kind: string, amount: string, reserve: string, cap: string | null, wagers: number, awards: string, history: {at: number, amount: string}[]}} Meter
 * @typedef {{id: number, table: string, seat: number, sensor: number, hand: string, status: string, in_doubt: boolean, recorded_at: number, decided_by: string | null}} Hit
 * @typedef {Hit & {amount: string, at: number, arithmetic: import("../shared/money.js").Working | null}} Award
 * @typedef {{cluster: string, node: number, quorum: boolean, now: number, nodes: Member[], tables: Table[], meters: Meter[], unsettled: Hit[], awards: Award[]}} Overview
 */

const POLL_MILLIS = 1000;
const NO_QUORUM = "This node has no quorum, so what it shows may be out of date. Try another node.";

/** @type {Feed<Overview>} */
const feed = new Feed("/v1/overview", "This node does not answer. What it last said is shown.");

/** @param {Meter} meter */
function meterCard({ link, meter, kind, amount, reserve, cap, wagers, awards, history }) {
  const figures = [
    kind === "house" ? "House prize" : `Reserve ${dollars(reserve)}`,
    cap && `cap ${dollars(cap)}`,
    counted(wagers, "wager"),
    `${dollars(awards)} awarded`,
  ];
  return box(
    "section.panel.meter",
    box("h2", `${link} · ${meter}`),
    box("p.amount", dollars(amount)),
    box("p.quiet", figures.filter(Boolean).join(" · ")),
    plot(history, "This node’s own samples"),
  );
}

/**
 * @param {Overview} overview
 * @param {string} site
 */
function siteCard({ nodes, tables, quorum, node: own }, site) {
  const here = tables.filter((table) => table.site === site);
  const members = nodes
    .filter((node) => node.site === site)
    .map((node) => (node.id === own && !quorum ? { ...node, role: "isolated" } : node));
  const online = here.filter((table) => table.online).length;
  const tone = (/** @type {string} */ role) =>
    ["leader", "follower"].includes(role) ? "good" : role === "unreachable" ? "bad" : "warn";
  return box(
    "section.panel.site",
    box("h2", site),
    ...members.map(({ id, role }) => box(`p.lamp.${tone(role)}.${role}`, `Node ${id} · ${role}`)),
    here.length > 0 && box("p.quiet", `${online} of ${counted(here.length, "table")} online`),
    box(
      "ul.tables",
      ...here.map(({ table, round, online: up }) =>
        box(
          up ? "li" : "li.offline",
          box("b", table),
          box("small", up ? `round ${round}` : "offline"),
        ),
      ),
    ),
  );
}

/** @param {Hit} hit */
const place = (hit) => box("p", box("b", `${hit.table}, seat ${seatName(hit)}`), ` · ${hit.hand}`);

/**
 * @param {Hit} hit
 * @param {number} now
 */
function unsettledRow(hit, now) {
  const state = hit.status === "waiting" ? "Confirmed, behind another hit" : "Undecided";
  const note = box("p.quiet", `No. ${hit.id} · ${hit.in_doubt ? "In doubt: do not pay" : state}`);
  return box(
    "div.row",
    box("div", place(hit), note),
    box("b.warn", duration((now - hit.recorded_at) / 1000)),
  );
}

/** @param {Award} award */
function awardRow(award) {
  const { id, at, amount, arithmetic, decided_by: by, status, in_doubt: inDoubt } = award;
  const caveat =
    status === "backed-out" ? "Backed out" : inDoubt && "Booked after a restore: do not pay";
  return box(
    "div.row",
    box(
      "div",
      place(award),
      arithmetic &&
        box("p.quiet", `${shareOfMeter(arithmetic)}, leaving ${meterAfterwards(arithmetic)}`),
      box("p.quiet", `No. ${id} · ${clock(at)}`, by && ` · confirmed by ${by}`),
      caveat && box("p.bad", caveat),
    ),
    box(caveat ? "s.won" : "b.won", dollars(amount)),
  );
}

feed.watch(POLL_MILLIS, () => {
  const { state, trouble } = feed;
  paint("alarm", trouble ?? (!state?.quorum && NO_QUORUM));
  if (!state) return;
  const { cluster, node, nodes, tables, meters, unsettled, awards, now } = state;
  const current = state.quorum && !trouble;
  paint(
    "masthead",
    box(
      "div",
      box("h1", "Floor overview"),
      box("p.quiet", `Cluster ${cluster}, as node ${node} sees it`),
    ),
    box(`p.lamp.${current ? "good" : "bad"}`, current ? `Current at ${clock(now)}` : "Not current"),
  );
  const none = (/** @type {unknown[]} */ list) => list.length === 0 && box("p.quiet.row", "None.");
  const sites = [...new Set([...tables, ...nodes].map(({ site }) => site))];
  paint("meters", ...meters.map(meterCard));
  paint("sites", ...sites.map((site) => siteCard(state, site)));
  paint("undecided", ...unsettled.map((hit) => unsettledRow(hit, now)), none(unsettled));
  paint("awards", ...awards.map(awardRow), none(awards));
});
