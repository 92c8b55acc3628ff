// Calling the server that the page came from.

/** Longer than the server's own patience, so that its answer comes first. */
const ACTION_PATIENCE_MILLIS = 12_000;

/** The server's own "no", as opposed to no answer. */
export class Refusal extends Error {
  /** @param {{code: string, message: string}} refusal */
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

/** A token arrives in the fragment, which no browser sends, and stays with the tab. */
function takeToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname + location.search);
  }
}
takeToken();
addEventListener("hashchange", takeToken);

/**
 * GETs a path, or POSTs `body` to it.
 * @param {string} path
 * @param {{body?: object, patienceMillis?: number}} [options]
 * @returns {Promise<unknown>}
 */
export async function call(path, { body, patienceMillis = ACTION_PATIENCE_MILLIS } = {}) {
  const headers = new Headers(body && { "Content-Type": "application/json" });
  const token = sessionStorage.getItem("token");
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    headers,
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(patienceMillis),
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.refusal);
  return answer;
}
