// Keeping a page's copy of some state fresh, and knowing when it is not.

import { call, Refusal } from "./api.js";

const READ_PATIENCE_MILLIS = 4000;

/** @template State */
export class Feed {
  /** @type {State | null} The last that was heard, which is old while there is `trouble`. */
  state = null;
  /** @type {string | null} Why the latest read failed. */
  trouble = null;
  #actions = 0;

  /**
   * @param {string} path
   * @param {string} silence What to say when the server does not answer.
   */
  constructor(path, silence) {
    this.path = path;
    this.silence = silence;
  }

  /**
   * Reads for as long as the page is open.
   * @param {number} pauseMillis
   * @param {() => void} render
   */
  async watch(pauseMillis, render) {
    await this.read();
    setTimeout(() => this.watch(pauseMillis, render), pauseMillis);
    render();
  }

  async read() {
    const actions = this.#actions;
    try {
      const state = await call(this.path, { patienceMillis: READ_PATIENCE_MILLIS });
      // A read that an action overtook would put the page back a step.
      if (actions === this.#actions) this.state = /** @type {State} */ (state);
      this.trouble = null;
    } catch (error) {
      this.trouble = error instanceof Refusal ? error.message : this.silence;
      // Another controller has the table, so what this one last knew is nobody's order to pay.
      if (error instanceof Refusal && error.code === "fenced") this.state = null;
    }
  }

  /**
   * Posts an action whose answer is the new state.
   * @param {string} action
   * @param {object} body
   */
  async act(action, body) {
    this.state = /** @type {State} */ (await call(`${this.path}/${action}`, { body }));
    this.#actions += 1;
  }
}
