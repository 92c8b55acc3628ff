// Requests that were sent and never answered. The browser keeps them through a reload and a restart of
// the office, so that nobody signs a deed a second time without being told of the first.

import { box, paint } from "../shared/dom.js";
import { get } from "./context.js";
import { pushButton } from "./forms.js";

/** @typedef {{position: number | null, refusal: {message: string} | null}} Fate */

const PREFIX = "unanswered ";

/**
 * @param {string} request
 * @param {string} what
 */
export const remember = (request, what) => localStorage.setItem(PREFIX + request, what);

/** @param {string} request */
export const settle = (request) => localStorage.removeItem(PREFIX + request);

/** @param {Fate | null} fate */
function outcome(fate) {
  if (!fate) return "The cluster cannot tell yet what became of it. Do not sign it again.";
  if (fate.refusal) return `It was refused: ${fate.refusal.message}`;
  return fate.position
    ? `It was carried out, as journal entry ${fate.position}. Do not sign it again.`
    : "It has not been carried out so far, but may yet be if the cluster is in trouble.";
}

/** @param {string} request */
async function notice(request) {
  const fate = /** @type {Fate | null} */ (await get("request", { id: request }).catch(() => null));
  const dismiss = () => {
    settle(request);
    showUnanswered();
  };
  const what = localStorage.getItem(PREFIX + request);
  return (
    what &&
    box(
      "div.panel.notice",
      box("p.warn", `${what}: request ${request} got no answer. ${outcome(fate)}`),
      pushButton("button", `dismiss-${request}`, "Dismiss", dismiss),
    )
  );
}

export async function showUnanswered() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  paint("unanswered", ...(await Promise.all(keys.map((key) => notice(key.slice(PREFIX.length))))));
}
