// The pit's tables, each with the way to its console and its display.

import { box, element, paint } from "../shared/dom.js";
import { Feed } from "../shared/feed.js";
import { title } from "../shared/titles.js";
import { addressOf, SILENCE } from "../table/state.js";

/** @import {Table} from "../table/state.js" */

const POLL_MILLIS = 1000;

/** @type {Feed<{pit: string, connection: {state: string}, tables: Table[], fenced: boolean}>} */
const feed = new Feed("/v1/tables", SILENCE);

/** @param {Table} table */
function card({ table, base_game: game, seats }) {
  return box(
    "section.panel",
    box("h2", `Table ${table}`),
    box("p.quiet", `${title(game)} · ${seats} seats`),
    element("a.button.brass", { href: addressOf("console", { table }) }, "Dealer console"),
    element("a.button", { href: addressOf("display", { table }) }, "Table display"),
  );
}

feed.watch(POLL_MILLIS, () => {
  const { state, trouble } = feed;
  paint("alarm", trouble ?? (state?.fenced && "Another controller has this pit. Use that one."));
  if (!state) return;
  const linked = state.connection.state === "connected" && !trouble;
  const lamp = box(`p.lamp.${linked ? "good" : "bad"}`, linked ? "Linked" : "No link");
  const sign = element("a.button", { href: "/sign" }, "The pit’s sign");
  paint("masthead", box("h1", `Pit ${state.pit}`), sign, lamp);
  const none = box("p.quiet", "This pit has no tables yet. They come with `pitlink apply`.");
  paint("tables", ...state.tables.map(card), state.tables.length === 0 && !state.fenced && none);
});
