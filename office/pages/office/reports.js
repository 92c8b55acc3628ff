// Every report by gaming day, with its charts, as CSV and on paper.

import { send } from "../shared/api.js";
import { box, element, paint } from "../shared/dom.js";
import { exactDollars } from "../shared/money.js";
import { title } from "../shared/titles.js";
import { counted } from "../shared/words.js";
import { barChart, trendPlot } from "./bars.js";
import { addressOf, attempt, get, loadFloor, office, PATIENCE, query } from "./context.js";
import { filters, picked, pushButton, tableField, ticked, typed } from "./forms.js";
import { hitLink } from "./hits.js";
import { panel, table } from "./tables.js";

/**
 * @typedef {string | number | boolean | null} Cell
 * @typedef {{name: string, brief: boolean, money: boolean}} Column
 * @typedef {{title: string, from: string, to: string, columns: Column[], rows: Cell[][], count: number, charts: import("./bars.js").Chart[]}} Report
 */

/** @type {(label: string, name: string) => Node} */
const tick = (label, name) => ticked(label, name, query.has(name));

/** @param {string[]} ids */
const kinds = (ids) =>
  picked(
    "Kind",
    "kind",
    [["", "Any"], ...ids.map((id) => /** @type {[string, string]} */ ([id, title(id)]))],
    query.get("kind"),
  );

/** @type {Record<string, () => Node[]>} Each report, with the controls that it has besides the days. */
const REPORTS = {
  meters: () => [],
  wins: () => [tick("Only from a meter", "jackpots"), tick("Only flagged", "flagged")],
  payments: () => [],
  exceptions: () => [kinds(office.exceptions)],
  liability: () => [],
  settlement: () => [],
  hold: () => [],
  journal: () => [
    tableField(query.get("table")),
    kinds(office.entries),
    tick("Only refused", "refused"),
  ],
};

/**
 * @param {Column} column
 * @param {Cell} cell
 */
function cellOf({ name, money }, cell) {
  if (typeof cell === "number") return name === "hit" ? hitLink(cell) : `${cell}`;
  if (typeof cell !== "string") return cell && "yes";
  if (money) return exactDollars(cell);
  const time = name === "time" || name.endsWith("_at");
  // The heading has the zone, and the CSV each time's offset.
  return time
    ? box("span.whole", cell.slice(0, 19).replace("T", " "))
    : box(cell.length > 24 ? "span.long" : "span.whole", cell);
}

/** @param {Report} report */
function sheetOf({ columns, rows, count }) {
  if (count === 0) return [box("p.clear", "Nothing to report.")];
  const shown = [...columns.entries()].filter(([, column]) => column.brief || query.has("all"));
  const headings = shown.map(([index, { name, money }]) => {
    const figures = money || rows.some((row) => typeof row[index] === "number");
    return `${figures ? ">" : ""}${name.replaceAll("_", " ")}`;
  });
  const cells = rows.map((row) =>
    shown.map(([index, column]) => cellOf(column, row[index] ?? null)),
  );
  const cut = `Only the first ${rows.length.toLocaleString("en-US")} of ${counted(count, "row")} are here. The charts and the CSV have all.`;
  return [count > rows.length && box("p.warn", cut), table("The report", headings, cells)];
}

/**
 * @param {Record<string, string>} wanted
 * @param {string} name
 */
async function download(wanted, name) {
  const file = await (await send(addressOf("/v1/report.csv", wanted), PATIENCE)).blob();
  element("a", { href: URL.createObjectURL(file), download: name }).click();
}

export async function reports() {
  const floor = await loadFloor();
  const { all: _, ...given } = Object.fromEntries(query);
  const name = given.report ?? "meters";
  const to = given.to ?? floor.today;
  const days = { from: given.from ?? to, to };
  const wanted = { ...given, ...days, report: name };
  const tab = (/** @type {string} */ report) =>
    element(
      "a",
      {
        href: addressOf("/reports", { report, ...days }),
        "aria-current": report === name && "page",
      },
      title(report),
    );
  paint(
    "view",
    element("nav.tabs.unprinted", { "aria-label": "Reports" }, ...Object.keys(REPORTS).map(tab)),
    filters(
      "/reports",
      "Show",
      element("input", { type: "hidden", name: "report", value: name }),
      typed("First gaming day", "from", { type: "date", value: days.from }),
      typed("Last gaming day", "to", { type: "date", value: days.to }),
      ...(Object.hasOwn(REPORTS, name) ? (REPORTS[name]?.() ?? []) : []),
      tick("Every column", "all"),
    ),
    element("div", { id: "report" }, box("p.quiet", "Reading the journal…")),
  );

  const reading = Promise.all([
    get("report", wanted),
    name === "meters" ? get("trend", days) : null,
  ]);
  const [read, lines] = await reading.finally(() => paint("report"));
  const report = /** @type {Report} */ (read);
  const trend = /** @type {import("./bars.js").Trend | null} */ (lines);
  const plots = (trend?.meters ?? []).map(({ link, meter, points }) =>
    panel(`${link} · ${meter}`, trendPlot(points, trend?.ends ?? 0)),
  );
  const period = report.from === report.to ? report.from : `${report.from} to ${report.to}`;
  const file = `${name}-${period.replaceAll(" ", "-")}.csv`;
  paint(
    "report",
    box(
      "div.summary",
      box(
        "div",
        box("h2.title", `${floor.casino ?? office.cluster} · ${title(name)} · ${period}`),
        box("p.quiet.lines", report.title),
      ),
      box(
        "div.buttons.unprinted",
        pushButton("button", "csv", "Save as CSV", () => attempt(() => download(wanted, file))),
        pushButton("button", "print", "Print", () => print()),
      ),
    ),
    box("div.charts", ...plots, ...report.charts.map(barChart)),
    box("div.panel", ...sheetOf(report)),
  );
}
