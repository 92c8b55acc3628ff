// The dealer console. The round lives in the agent, so a reload loses only which seat was chosen.

import { Refusal } from "../shared/api.js";
import { box, byId, paint } from "../shared/dom.js";
import { dollars } from "../shared/money.js";
import { title } from "../shared/titles.js";
import { countdown, counted, duration } from "../shared/words.js";
import { feed, openRound, sameSpot } from "../table/state.js";
import { jackpotTitle } from "../table/titles.js";
import { button } from "./button.js";
import { amendment, decision } from "./decision.js";
import { hitAt, paintFelt } from "./felt.js";
import { markPaid, paintHits } from "./hits.js";
import { isAquarius, labels, switchKeypad } from "./keypad.js";
import { listenForKeys } from "./keys.js";
import { allSpots, isAllLit, lastSpots } from "./lights.js";
import { payment, voiding } from "./matters.js";
import { press } from "./presses.js";
import * as supervisor from "./supervisor.js";

/** @import {Spot, Table} from "../table/state.js" */

const POLL_MILLIS = 250;
const CLOSED = "The jackpots are closed. Deal on and key every hit, but pay from the tray only.";
const NO_ANSWER = "The agent did not answer. See whether that was taken before you press again.";

/** @type {{round: number, spot: Spot} | null} */
let choice = null;
let refusal = "";
/** Whether the last press was START GAME with nothing lit. */
let warnedOfNoWagers = false;

/** @param {Table} table */
const chosen = (table) =>
  choice && choice.round === openRound(table)?.number ? choice.spot : null;

/** @type {(seat?: string, sensor?: string) => Spot} */
const spotOf = (seat, sensor) => ({ seat: Number(seat), sensor: Number(sensor) });

/**
 * Every request names its round, so one that comes late cannot act in the next. Any other action is a
 * choice on the supervisor's screen.
 * @type {Record<string, (table: Table, ...words: string[]) => unknown>}
 */
const ACTIONS = {
  spot(table, seat, sensor) {
    const spot = spotOf(seat, sensor);
    const round = openRound(table)?.number;
    choice = round ? { round, spot } : null;
    const lit = !table.lit.some((other) => sameSpot(other, spot));
    return round ?? feed.act("sensors", { ...spot, lit, round: table.next_round });
  },
  hand(table, hand) {
    if (!choice) return;
    const body = { ...choice.spot, round: choice.round };
    const keyed = hitAt(table, choice.spot)?.hand === hand;
    return keyed ? feed.act("withdraw", body) : feed.act("hit", { ...body, hand });
  },
  repeat: (table) => feed.act("lights", { spots: lastSpots(table), round: table.next_round }),
  all: (table) =>
    feed.act("lights", { spots: isAllLit(table) ? [] : allSpots(table), round: table.next_round }),
  async start(table) {
    warnedOfNoWagers = table.lit.length === 0 && !warnedOfNoWagers;
    if (!warnedOfNoWagers) return feed.act("start", { round: table.next_round });
    refusal = `No sensor is lit, so no round was started. Light the wagers, or press ${labels().start} again to deal without any.`;
  },
  end: (table) => feed.act("end", { round: table.round?.number }),
  decide: (_, round, seat, sensor) =>
    supervisor.open(decision(Number(round), spotOf(seat, sensor))),
  amend: (_, round, seat, sensor) =>
    supervisor.open(amendment(Number(round), spotOf(seat, sensor))),
  void: ({ round }) => supervisor.open(round && voiding(round.number)),
  pay: (table, id) => supervisor.open(payment(table, Number(id))),
  cancel: supervisor.close,
  paid: (_, id) => markPaid(Number(id)),
  keypad: switchKeypad,
};

/** These change what is under the finger, so a second tap counts as the same press. */
const SCREEN_CHANGES = new Set(["decide", "amend", "void", "affirm", "cancel", "pay", "paid"]);

/**
 * @param {string} control
 * @param {(table: Table) => unknown} act
 */
function perform(control, act) {
  press(control, async () => {
    refusal = "";
    warnedOfNoWagers &&= control === "start";
    try {
      if (feed.state) await act(feed.state);
    } catch (error) {
      refusal = error instanceof Refusal ? error.message : NO_ANSWER;
    }
    render();
  });
}

/** @param {Table} table */
function paintMasthead(table) {
  const linked = !table.stale && !feed.trouble;
  const meters = table.sensors.flatMap(({ link, meters }) =>
    meters.map(({ meter, amount }) =>
      box(
        "div.meter",
        box("p.eyebrow", meters.length > 1 ? `${link} ${meter}` : link),
        box("b", dollars(amount)),
      ),
    ),
  );
  paint(
    "masthead",
    box(
      "div",
      box("h1", `Table ${table.table}`),
      box("p.quiet", `${title(table.base_game)} · ${table.site}`),
    ),
    ...meters,
    box(`p.lamp.${linked ? "good" : "bad"}`, linked ? "Linked" : "No link"),
  );
}

/**
 * How much longer each jackpot takes new rounds, as one sentence if they agree.
 * @param {Table} table
 */
function offlineLimits({ sensors, offline_seconds: seconds }) {
  const limits = sensors.map(({ unavailable, terms }) => {
    const left = (terms?.offline_limit_seconds ?? 0) - (seconds ?? Infinity);
    return unavailable || left <= 0 ? "No new rounds" : `New rounds for ${countdown(left)} more`;
  });
  if (new Set(limits).size === 1) return `${limits[0]}.`;
  return sensors.map(({ sensor }, index) => `${limits[index]} on sensor ${sensor}.`).join(" ");
}

/** @param {Table} table */
function outage(table) {
  const lasted = table.offline_seconds === null ? "" : ` for ${duration(table.offline_seconds)}`;
  const kept = `${counted(table.pending, "event")} kept to send.`;
  return `No link${lasted}. ${offlineLimits(table)} Pay from the tray only. ${kept}`;
}

/** @param {Table} table */
function paintTools(table) {
  const { round, sensors } = table;
  const played = sensors[(chosen(table)?.sensor ?? 1) - 1];
  const which = sensors.length > 1 ? `Sensor ${played?.sensor} · ` : "";
  const voidable = round && round.phase !== "voided";
  paint(
    "tools",
    played && box("h2", `${which}${jackpotTitle(played, sensors)}`),
    button(
      "void",
      { key: "V", disabled: !voidable || table.stale },
      `Void round ${voidable ? round.number : ""}`,
    ),
    button("keypad", { key: "K", pressed: isAquarius() }, "Aquarius labels"),
  );
}

function render() {
  const table = feed.state;
  const closed = table?.jackpots_closed && CLOSED;
  paint("alarm", feed.trouble ?? ((table?.stale && outage(table)) || closed));
  if (!table) {
    supervisor.close();
    for (const part of ["hits", "history", "seats", "steps", "tools", "hands"]) paint(part);
    return;
  }
  document.title = `Table ${table.table} console`;
  paintMasthead(table);
  paintFelt(table, chosen(table));
  paintHits(table);
  supervisor.paintSupervisor(table);
  paint("refusal", !supervisor.isOpen() && refusal);
  paint("swipe-refusal", refusal);
  paintTools(table);
}

addEventListener("click", ({ target }) => {
  const control = target instanceof Element && target.closest("[data-do]")?.getAttribute("data-do");
  if (!control) return;
  const [name = "", ...words] = control.split(" ");
  perform(SCREEN_CHANGES.has(name) ? "screen" : control, (table) =>
    ACTIONS[name] ? ACTIONS[name](table, ...words) : supervisor.choose(table, [name, ...words]),
  );
});
byId("swipe").addEventListener("submit", (event) => {
  event.preventDefault();
  const card = supervisor.takeCard();
  perform("swipe", (table) => supervisor.swipe(table, card));
});
listenForKeys(() => {
  refusal = "That swipe was ignored. Swipe when the supervisor’s screen asks for the card.";
  render();
});
feed.watch(POLL_MILLIS, render);
