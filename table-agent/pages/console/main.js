// The dealer console. The round lives in the agent, so a reload loses only which seat was chosen.

import { Refusal } from "../shared/api.js";
import { box, byId, paint } from "../shared/dom.js";
import { dollars } from "../shared/money.js";
import { counted, duration } from "../shared/words.js";
import { feed, openRound, sameSpot } from "../table/state.js";
import { title } from "../table/titles.js";
import { button } from "./button.js";
import { hitAt, paintFelt } from "./felt.js";
import { markPaid, paintHits } from "./hits.js";
import { isAquarius, switchKeypad } from "./keypad.js";
import { listenForKeys } from "./keys.js";
import { press } from "./presses.js";
import * as supervisor from "./supervisor.js";

/** @import {Spot, Table} from "../table/state.js" */

const POLL_MILLIS = 250;
const CLOSED = "The jackpots are closed. Deal on and key every hit, but pay from the tray only.";
const NO_ANSWER = "The agent did not answer. See whether that was taken before you press again.";

/** @type {{round: number, spot: Spot} | null} */
let choice = null;
let refusal = "";

/** @param {Table} table */
const chosen = (table) =>
  choice && choice.round === openRound(table)?.number ? choice.spot : null;

/**
 * Every request names its round, so one that comes late cannot act in the next.
 * @type {Record<string, (table: Table, ...words: string[]) => unknown>}
 */
const ACTIONS = {
  spot(table, seat, sensor) {
    const spot = { seat: Number(seat), sensor: Number(sensor) };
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
  start: (table) => feed.act("start", { round: table.next_round }),
  end: (table) => feed.act("end", { round: table.round?.number }),
  decide: (_, round, seat, sensor) =>
    supervisor.open(Number(round), { seat: Number(seat), sensor: Number(sensor) }),
  void: (table) => table.round && supervisor.open(table.round.number, null),
  affirm: supervisor.affirm,
  verdict: (_, verdict) => supervisor.choose(verdict),
  cancel: supervisor.close,
  pay: (table, id) => supervisor.openPayment(table, Number(id)),
  paid: (_, id) => markPaid(Number(id)),
  keypad: switchKeypad,
};

/** These change what is under the finger, so a second tap counts as the same press. */
const SCREEN_CHANGES = new Set(["decide", "void", "affirm", "cancel", "pay", "paid"]);

/**
 * @param {string} control
 * @param {(table: Table) => unknown} act
 */
function perform(control, act) {
  press(control, async () => {
    refusal = "";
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

/** @param {Table} table */
function outage({ offline_seconds: seconds, pending }) {
  const lasted = seconds === null ? "" : ` for ${duration(seconds)}`;
  return `No link${lasted}. Pay from the tray only. ${counted(pending, "event")} kept to send.`;
}

function render() {
  const table = feed.state;
  const closed = table?.jackpots_closed && CLOSED;
  paint("alarm", feed.trouble ?? ((table?.stale && outage(table)) || closed));
  if (!table) {
    supervisor.close();
    for (const part of ["hits", "history", "seats", "steps", "hands"]) paint(part);
    return;
  }
  document.title = `Table ${table.table} console`;
  paintMasthead(table);
  paintFelt(table, chosen(table));
  paintHits(table);
  supervisor.paintSupervisor(table);
  paint("refusal", !supervisor.isOpen() && refusal);
  paint("swipe-refusal", refusal);
  const voidable = table.round && table.round.phase !== "voided" && !table.stale;
  paint(
    "tools",
    button("void", { key: "V", disabled: !voidable }, "Void round"),
    button("keypad", { key: "K", pressed: isAquarius() }, "Aquarius labels"),
  );
}

addEventListener("click", ({ target }) => {
  const control = target instanceof Element && target.closest("[data-do]")?.getAttribute("data-do");
  if (!control) return;
  const [name = "", ...words] = control.split(" ");
  perform(SCREEN_CHANGES.has(name) ? "screen" : control, (table) =>
    ACTIONS[name]?.(table, ...words),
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
