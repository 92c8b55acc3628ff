// The floor in force, and a floor file's changes before it is applied.

import { call } from "../shared/api.js";
import { box, byId, element, paint } from "../shared/dom.js";
import { roundDollars } from "../shared/money.js";
import { title } from "../shared/titles.js";
import { counted } from "../shared/words.js";
import { addressOf, attempt, loadFloor, office, PATIENCE } from "./context.js";
import { pushButton } from "./forms.js";
import { lamp, panel, table } from "./tables.js";

/**
 * @typedef {{part: string, name: string, change: string, key?: string, from?: string | null, to?: string | null, values?: Record<string, string>}} Change
 * @typedef {{line: number | null, message: string}} Note
 * @typedef {{applied: boolean, version: number | null, changes: Change[], errors: Note[], warnings: Note[]}} Application
 */

const ROWS_MAX = 500;

/**
 * @template Row
 * @param {string} name
 * @param {string[]} headings
 * @param {Row[]} rows
 * @param {(row: Row) => import("../shared/dom.js").Child[]} cells
 */
const listing = (name, headings, rows, cells) => [
  rows.length > 0 && table(name, headings, rows.slice(0, ROWS_MAX).map(cells)),
  rows.length > ROWS_MAX &&
    box("p.warn", `Only the first ${ROWS_MAX} of ${counted(rows.length, "row")} are here.`),
];

/** @param {Change} change */
function changeCells({ part, name, change, key, from, to, values = {} }) {
  const tone =
    change === "added"
      ? "good"
      : change === "removed"
        ? "bad"
        : change === "ignored"
          ? "quiet"
          : "warn";
  const added = Object.entries(values)
    .map((pair) => pair.join(" "))
    .join(", ");
  const kept = change === "ignored" ? ", but a live meter keeps its amount" : "";
  const edit = key && `${key}: ${from ?? "not set"} → ${to ?? "not set"}${kept}`;
  return [lamp(tone, title(change)), `${part} ${name}`, edit ?? added];
}

/**
 * @param {string} name
 * @param {Blob} bytes What was read once, so that what is applied is what was shown.
 * @param {number} [over] The version whose changes were shown. Without it nothing is applied.
 */
async function submit(name, bytes, over) {
  const address = addressOf("/v1/floors", { name, over });
  const answer = await call(address, { body: bytes, ...PATIENCE }).finally(() => paint("changes"));
  const { applied, version, changes, errors, warnings } = /** @type {Application} */ (answer);
  const notes = (/** @type {string} */ tone, /** @type {Note[]} */ all) =>
    all
      .slice(0, ROWS_MAX)
      .map(({ line, message }) => box(`p.${tone}`, `${line ? `Line ${line}: ` : ""}${message}`));
  const verdict = () => {
    if (errors.length > 0 || version === null)
      return box("p.bad", `${name} has ${counted(errors.length, "error")}, and cannot be applied.`);
    if (applied) return box("p.good", `Applied. The floor is at version ${version}.`);
    if (over !== undefined)
      return box("p.good", `Nothing to change. The floor is at version ${version}.`);
    const apply = () => {
      byId("apply").toggleAttribute("disabled", true);
      return attempt(() => submit(name, bytes, version));
    };
    return box(
      "div.notice",
      box(
        "p",
        `${name} makes ${counted(changes.length, "change")} to version ${version}. Nothing is applied yet.`,
      ),
      pushButton("button.brass", "apply", "Apply it", apply),
    );
  };
  paint(
    "changes",
    ...listing("Changes", ["Change", "Of", "Settings"], changes, changeCells),
    ...notes("bad", errors),
    ...notes("warn", warnings),
    verdict(),
  );
  if (applied) await paintFloor();
}

function chooser() {
  const input = /** @type {HTMLInputElement} */ (element("input", { type: "file", id: "file" }));
  input.addEventListener("change", () =>
    attempt(async () => {
      const file = input.files?.[0];
      paint("changes");
      if (!file) return;
      const bytes = new Blob([await file.arrayBuffer()]);
      // Or choosing the same file again, once it is mended, would do nothing.
      input.value = "";
      await submit(file.name, bytes);
    }),
  );
  return panel(
    "Apply a floor file",
    box("label", "Choose the file. Its changes are shown before anything is applied.", input),
    element("div", { id: "changes", "aria-live": "polite" }),
  );
}

async function paintFloor() {
  const { version, links, tables } = await loadFloor();
  paint(
    "floor",
    panel(
      `Links, at version ${version}`,
      ...listing(
        "Links",
        ["Link", "Game", "Paytable", ">Decks", ">Wager", "Meters", "Between tables"],
        links,
        (it) => [
          box("b", it.link),
          title(it.game),
          it.paytable,
          `${it.decks}`,
          roundDollars(it.wager),
          `${it.meters.join(", ")}${it.kind === "house" ? " (house)" : ""}`,
          it.first_keyed ? "First keyed" : "First recorded",
        ],
      ),
    ),
    panel(
      "Tables",
      ...listing("Tables", ["Table", "Site", "Pit", ">Seats", "Sensors"], tables, (it) => [
        box("b", it.table),
        it.site,
        it.pit,
        `${it.seats}`,
        it.sensors.join(", "),
      ]),
    ),
  );
}

export async function floorFile() {
  paint("view", office.may_act && chooser(), element("div", { id: "floor" }));
  await paintFloor();
}
