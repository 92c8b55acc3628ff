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

/** @typedef {{body?: object, patienceMillis?: number}} Options */

/**
 * GETs a path, or POSTs `body` to it: a Blob as it is, and anything else as JSON.
 * @param {string} path
 * @param {Options} [options]
 */
export async function send(path, { body, patienceMillis = ACTION_PATIENCE_MILLIS } = {}) {
  const json = body !== undefined && !(body instanceof Blob);
  const headers = new Headers(json ? { "Content-Type": "application/json" } : {});
  const token = sessionStorage.getItem("token");
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    headers,
    body: json ? JSON.stringify(body) : body,
    signal: AbortSignal.timeout(patienceMillis),
  });
  if (!response.ok) throw new Refusal((await response.json()).refusal);
  return response;
}

/**
 * Like `send`, for an answer in JSON.
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<unknown>}
 */
export const call = async (path, options) => (await send(path, options)).json();
