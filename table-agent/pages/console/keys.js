// The keyboard. A key presses the button that shows it, so keys can do nothing that touch cannot.
//
// A card reader is a keyboard too. Swiped outside the card's field it would type its token into the
// console, so keys are held for a moment, and a burst that no hand could type is thrown away.

const BURST_GAP_MILLIS = 50;
const HAND_KEYS_MAX = 3;

/** @type {string[]} */
let held = [];
let timer = 0;

/** @param {string} key */
function pressButton(key) {
  const scope = document.querySelector("dialog[open]") ?? document;
  const button = scope.querySelector(`[aria-keyshortcuts="${CSS.escape(key)}" i]`);
  if (button instanceof HTMLElement) button.click();
}

/** @param {KeyboardEvent} event */
function nameOf({ code, key, shiftKey }) {
  const digit = /^(?:Digit|Numpad)(\d)$/.exec(code)?.[1];
  return digit ? `${shiftKey ? "Shift+" : ""}${digit}` : key.toUpperCase();
}

/** @param {() => void} onStraySwipe */
export function listenForKeys(onStraySwipe) {
  addEventListener("keydown", (event) => {
    // The supervisor's screen has taken these keys as a swipe.
    if (event.key === "Enter" && event.defaultPrevented) {
      held = [];
      return;
    }
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target instanceof HTMLInputElement && !event.key.startsWith("Arrow")) return;
    // Enter on the heels of other keys ends a swipe, and must not press the button in focus.
    const swiped = event.key === "Enter" && held.length > 0;
    if (swiped) event.preventDefault();
    else if (event.repeat || (event.key.length > 1 && !event.key.startsWith("Arrow"))) return;
    held.push(nameOf(event));
    clearTimeout(timer);
    timer = setTimeout(() => {
      const keys = held;
      held = [];
      if (swiped || keys.length > HAND_KEYS_MAX) onStraySwipe();
      else keys.forEach(pressButton);
    }, BURST_GAP_MILLIS);
  });
}
