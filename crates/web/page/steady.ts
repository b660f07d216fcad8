// Nothing may move under a finger or the pointer.

/** In milliseconds: a click follows its release within so long, and a second tap follows the first within so long. */
const CLICK = 100;
const DOUBLE = 400;
/** A release may be lost, as to a menu. */
const LONGEST_PRESS = 3000;

let hold: number | undefined;
let waiting: (() => void) | undefined;
/** The cell that was last touched or typed in. */
let anchor: Element | null = null;
let consumedAt = -Infinity;

function release(): void {
  clearTimeout(hold);
  const change = waiting;
  hold = waiting = undefined;
  if (change) steadily(change);
}

function holdFor(time: number): void {
  clearTimeout(hold);
  hold = setTimeout(release, time);
}

const aim = ({ target }: Event) => (anchor = target instanceof Element ? target.closest(".cell, #add") : null);
addEventListener("pointerdown", (event) => (aim(event), holdFor(LONGEST_PRESS)), true);
addEventListener("keydown", aim, true);
addEventListener("pointerup", () => holdFor(CLICK), true);
addEventListener("pointercancel", release, true);
addEventListener("click", (event) => {
  const since = event.timeStamp - consumedAt;
  const isSecond = (event.detail > 1 && since < 2 * DOUBLE) || ((event as PointerEvent).pointerType === "touch" && since < DOUBLE);
  if (isSecond && (event.target as Element).closest("main")) event.stopPropagation();
  release();
}, true);

/** After a click that puts something else in its place, the second half of a double click does nothing. */
export function ignoreSecondClick(): void {
  consumedAt = performance.now();
}

/** Makes a change once no finger is down, and scrolls so that the cell in use stays where it is. The last change to wait wins. */
export function steadily(change: () => void): void {
  if (hold !== undefined) {
    waiting = change;
    return;
  }
  const before = anchor?.isConnected ? anchor.getBoundingClientRect() : undefined;
  change();
  if (before && anchor?.isConnected && before.bottom > 0 && before.top < innerHeight) {
    scrollBy(0, anchor.getBoundingClientRect().top - before.top);
  }
}
