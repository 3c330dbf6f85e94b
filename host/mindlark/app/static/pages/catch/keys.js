// Two keys, or two buttons under the thumbs, as one of none, left, right and both.

const SIDES = { ArrowLeft: "left", KeyA: "left", ArrowRight: "right", KeyL: "right" };

/** Calls `changed(state, timeStampMs)` until `signal` aborts. `buttons` is {left, right}. */
export function watchKeys(buttons, changed, signal) {
  const held = new Map();
  let state = "none";

  function set(holder, side, event) {
    if (side) held.set(holder, side);
    else held.delete(holder);
    const sides = new Set(held.values());
    for (const [name, button] of Object.entries(buttons)) {
      button.setAttribute("aria-pressed", String(sides.has(name)));
    }
    const next = sides.size === 2 ? "both" : ([...sides][0] ?? "none");
    if (next !== state) changed(next, event.timeStamp);
    state = next;
  }

  function releaseAll(event) {
    held.clear();
    set(null, null, event);
  }

  const on = (target, type, handle) => target.addEventListener(type, handle, { signal });
  on(window, "keydown", (event) => {
    if (!SIDES[event.code] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    set(event.code, SIDES[event.code], event);
  });
  on(window, "keyup", (event) => set(event.code, null, event));
  // A key that is let go in another window sends nothing here.
  on(window, "blur", releaseAll);
  for (const [side, button] of Object.entries(buttons)) {
    on(button, "pointerdown", (event) => {
      button.setPointerCapture(event.pointerId);
      set(event.pointerId, side, event);
    });
    on(button, "lostpointercapture", (event) => set(event.pointerId, null, event));
    on(button, "contextmenu", (event) => event.preventDefault());
  }
  signal.addEventListener("abort", releaseAll);
}
