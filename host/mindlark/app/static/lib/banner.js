// The message at the top of the page.

import { advised, explanation } from "./advice.js";
import { NOT_ANSWERING } from "./api.js";
import { button, el } from "./dom.js";
import { on, state } from "./events.js";

const banner = document.getElementById("banner");

/** An error goes with its cause: when the server is back, or the user does something about it. */
export function startBanner() {
  on("notice", showNotice);
  let cutShort = null;
  on("online", (isOnline) => {
    if (!isOnline) showError(NOT_ANSWERING);
    else if (cutShort && !state("recording")) {
      showNotice(`${cutShort} ended when Mindlark stopped. It is in the Library.`);
    } else clearError();
    cutShort = isOnline ? null : state("recording")?.name;
  });
  on("link", () => banner.textContent.startsWith(NOT_ANSWERING.message) && clearError());
  const clearFor = (selector) => (event) => event.target.closest(selector) && clearError();
  const main = document.querySelector("main");
  main.addEventListener("click", clearFor("button"), { capture: true });
  // Text keeps it in view, since its remedy says what to type.
  main.addEventListener("input", clearFor("select, [type=number]:valid, [type=checkbox]"));
}

export function showError(error) {
  if (error?.remedy) show("bad", explanation(error));
  else show("bad", el("strong", "Something went wrong."), ` ${error?.message ?? error}`);
}

export function showNotice(text, advice = {}) {
  show("notice", advised(text, advice));
}

export function clearBanner() {
  banner.replaceChildren();
}

export function clearError() {
  if (state("online") && banner.querySelector(".bad")) clearBanner();
}

function show(kind, ...content) {
  banner.replaceChildren(el(`.note.${kind}`, el("p", content), button("Dismiss", clearBanner)));
}
