// Looking for a win.

import { box, element, paint } from "../shared/dom.js";
import { addressOf, get, loadFloor, query } from "./context.js";
import { filters, picked, tableField, ticked, typed } from "./forms.js";
import { hitTable } from "./hits.js";
import { panel } from "./tables.js";

/** @typedef {{wins: import("./hits.js").Hit[], next: number | null}} Found */

export async function wins() {
  const floor = await loadFloor();
  const field = (/** @type {string} */ label, /** @type {string} */ name, attributes = {}) =>
    typed(label, name, { value: query.get(name), ...attributes });
  const whole = { type: "number", min: 1, step: 1 };
  const links = floor.links.map(({ link }) => /** @type {[string, string]} */ ([link, link]));
  paint(
    "view",
    box(
      "div.searches",
      filters(
        "/wins",
        "Search",
        tableField(query.get("table")),
        field("Round", "round", whole),
        field("Seat", "seat", { ...whole, max: 9 }),
        picked("Link", "link", [["", "Any"], ...links], query.get("link")),
        field("At least", "at_least", { inputmode: "decimal", placeholder: "0.00" }),
        field("First gaming day", "from", { type: "date" }),
        field("Last gaming day", "to", { type: "date" }),
        ticked("Only from a meter", "jackpots", query.has("jackpots")),
        ticked("Only for the camera or a tax form", "flagged", query.has("flagged")),
      ),
      filters("/win", "Open", typed("Number on the slip", "hit", { ...whole, required: true })),
    ),
    element("div", { id: "found" }, box("p.quiet", "Looking…")),
  );
  const sought = Object.fromEntries(query);
  const found = await get("wins", sought).finally(() => paint("found"));
  const { wins: hits, next } = /** @type {Found} */ (found);
  const older =
    next &&
    element(
      "a.button",
      { href: addressOf("/wins", { ...sought, before: next }) },
      "Look further back",
    );
  paint(
    "found",
    panel(
      "Newest first",
      hits.length > 0
        ? hitTable("Wins found", hits, (hit) => hit.amount)
        : box("p.clear", next ? `None from hit ${next} on.` : "No win fits."),
      older || null,
    ),
  );
}
