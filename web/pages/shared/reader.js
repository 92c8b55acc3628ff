// A card reader types wherever the focus is. On a screen that asks for a card, a swipe that lands outside the
// card's field is taken out of where it landed, and counts as if it had been typed there.

/** No hand types this many keys in a row so fast. */
const BURST_KEYS = 4;
const BURST_GAP_MILLIS = 50;
/** A busy machine stretches a gap within a swipe, but reaching for the card takes longer still. */
const PAUSE_MILLIS = 600;

/**
 * @param {HTMLElement} screen
 * @param {HTMLInputElement} cardField
 */
export function catchSwipes(screen, cardField) {
  /** @type {{target: EventTarget | null, before: string, typed: string, fast: number, at: number} | null} */
  let run = null;
  screen.addEventListener("close", () => (run = null));
  screen.addEventListener("keydown", (event) => {
    const { key, target, timeStamp: at } = event;
    if (target === cardField || cardField.form?.hidden) return;
    const field = target instanceof HTMLInputElement ? target : null;
    if (!run || run.target !== target || at - run.at > PAUSE_MILLIS) {
      run = { target, before: field?.value ?? "", typed: "", fast: 0, at };
    }
    const fast = at - run.at < BURST_GAP_MILLIS;
    run.at = at;
    if (key.length === 1 && !event.repeat) {
      run.typed += key;
      if (fast) run.fast += 1;
      // A swipe may hold a space, which would press the button in focus.
      if (key === " " && !field && run.fast > 1) event.preventDefault();
    }
    if (key !== "Enter" || run.fast < Math.max(BURST_KEYS, run.typed.length * 0.75)) return;
    event.preventDefault();
    if (field) field.value = run.before;
    cardField.value = run.typed;
    run = null;
    cardField.form?.requestSubmit();
  });
}
