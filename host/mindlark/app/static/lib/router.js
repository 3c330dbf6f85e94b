// Shows the page that the address names, and the navigation between pages.

import { PAGES } from "../pages.js";
import { finishAdvice } from "./advice.js";
import { post } from "./api.js";
import { clearError, showNotice } from "./banner.js";
import { el } from "./dom.js";
import { on, state, until } from "./events.js";
import { runningElsewhere } from "./running.js";
import { isPresenting } from "./stopping.js";
import { letteredLinks } from "./training/task_steps.js";

const styles = new Map();
let leaving = new AbortController();
let needsSource = false; // whether the page is to be shown again for another source

export function startRouter(main, nav) {
  let source = JSON.stringify(state("source"));
  on("source", (next) => {
    const hasChanged = JSON.stringify(next) !== source;
    source = JSON.stringify(next);
    if (!hasChanged || !needsSource) return;
    // If the source failed, the server's own words follow and take this one's place.
    if (isPresenting()) showNotice("Stopped, because the source was disconnected.");
    show(main, nav);
  });
  addEventListener("hashchange", async () => {
    clearError();
    await show(main, nav, true);
    scrollTo(0, 0);
    if (!main.contains(document.activeElement)) main.querySelector("h1")?.focus();
  });
  const closeMenu = () => nav.querySelector("details")?.removeAttribute("open");
  addEventListener("click", ({ target }) => {
    if (!(target instanceof Element && target.closest("#steps summary"))) closeMenu();
  });
  addEventListener("keydown", ({ key }) => key === "Escape" && closeMenu());
  if (!location.hash && state("source")) history.replaceState(null, "", "#/signal");
  show(main, nav, true);
}

/** The address of `page`, which may have a query of its own, with more in `query`. */
export function address(page, query) {
  if (!query) return `#/${page}`;
  return `#/${page}${page.includes("?") ? "&" : "?"}${new URLSearchParams(query)}`;
}

function addressed() {
  const [id, query] = location.hash.slice(2).split("?");
  const entry = PAGES.find((page) => page.id === id) ?? PAGES[0];
  return { entry, params: new URLSearchParams(query) };
}

/** Only on arriving at a page: tabs on two paradigms would move them to and fro for ever. */
async function fitSimulatedElectrodes({ paradigm = "", task = "", needsSource }, wasFlickering) {
  if (!state("source")?.simulated || !(task || (paradigm && needsSource))) return;
  // They stay while a decoder runs, and the one of the page just left is only now being stopped.
  if (wasFlickering) await until("decoder", (decoder) => !decoder?.has_lights);
  const channels = await post("/api/ways/fit", { way: paradigm.toLowerCase() });
  if (channels) await until("source", (source) => `${source?.channels}` === `${channels}`);
}

async function show(main, nav, isArriving = false) {
  const wasFlickering = isPresenting() && state("decoder")?.has_lights;
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const { entry, params } = addressed();
  const file = entry.file ?? entry.id;
  needsSource = entry.needsSource;
  const [module] = await Promise.all([
    import(`../pages/${file}.js`),
    loadStyle(entry.style ?? file),
    isArriving && fitSimulatedElectrodes(entry, wasFlickering),
  ]);
  if (signal.aborted) return;
  const tune = PAGES.find((one) => one.trains && one.paradigm === entry.paradigm)?.id;
  const root = el(".stack", { "data-page": entry.id, "data-tune": tune });
  document.title = `${entry.title} · Mindlark`;
  document.body.classList.toggle("window", Boolean(entry.isWindow));
  nav.replaceChildren(...navigation(entry));
  main.replaceChildren(
    el(".heading", el("h1", { tabindex: -1 }, entry.title), paradigmSteps(entry)),
    root,
  );
  const page = pageTools(entry.id, signal, params, () => show(main, nav));
  const step = module.steps ? await module.steps(page) : { ...entry, mount: module.mount };
  if (signal.aborted) return;
  if (step.links) {
    main.firstChild.append(step.links);
    page.id += `?step=${step.id}`;
  }
  needsSource = step.needsSource;
  root.toggleAttribute("data-trains", Boolean(step.trains));
  if (needsSource ? entry.paradigm || entry.task : entry.id === "connect") {
    // What ran may have kept the simulated person's electrodes from moving.
    root.before(runningElsewhere(page, () => entry.id === "connect" || show(main, nav, true)));
  }
  if (needsSource && !state("source")) root.append(connectFirst());
  else await step.mount(root, page);
  setTimeout(() => signal.aborted || finishAdvice()); // after the page has been scrolled to its top
}

function navigation(current) {
  const links = (belongs) => PAGES.filter(belongs).map((page) => link(page, page === current));
  const tasks = el(
    "details",
    el("summary", { class: current.task ? "current" : null }, "Tasks"),
    el(
      ".task-menu",
      links((page) => page.task),
    ),
  );
  const paradigms = PAGES.filter(
    (page, index) => page.paradigm && page.paradigm !== PAGES[index - 1].paradigm,
  );
  return [
    ...links((page) => page.step),
    ...paradigms.map(({ id, paradigm }) =>
      link({ id, title: paradigm }, paradigm === current.paradigm),
    ),
    tasks,
    ...links((page) => !page.step && !page.task && !page.paradigm && !page.isWindow),
  ];
}

function paradigmSteps(current) {
  if (!current.paradigm) return null;
  const step = ({ id, title }) => ({ href: `#/${id}`, title, isCurrent: id === current.id });
  return letteredLinks(PAGES.filter(({ paradigm }) => paradigm === current.paradigm).map(step));
}

function link(page, isCurrent) {
  const number = PAGES.filter((other) => other.step).indexOf(page) + 1;
  return el(
    "a",
    { href: `#/${page.id}`, "aria-current": isCurrent ? "page" : null },
    page.step && el("span.step-number", { "aria-hidden": true }, number),
    page.title,
    page.task && el("small", page.task),
  );
}

function connectFirst() {
  return el(
    ".card.stack",
    el("p", "Nothing is connected yet. Choose a headset, or try the simulated person."),
    el(".actions", el("a.button.primary", { href: "#/connect" }, "Choose a source")),
  );
}

function loadStyle(file) {
  if (!styles.has(file)) {
    const loaded = new Promise((done) => {
      const href = `pages/${file}.css`;
      document.head.append(el("link", { rel: "stylesheet", href, onload: done, onerror: done }));
    });
    styles.set(file, loaded);
  }
  return styles.get(file);
}

/**
 * What a page's `mount` gets. Whatever it starts through these ends when the page is left. `id` is
 * its address, with its step if it has steps.
 */
function pageTools(id, signal, params, remount) {
  const onLeave = (action) =>
    signal.aborted ? action() : signal.addEventListener("abort", action);
  return {
    id,
    signal,
    params,
    onLeave,
    remount: () => signal.aborted || remount(),
    on(topic, listener) {
      if (!signal.aborted) onLeave(on(topic, listener));
    },
    everyFrame(draw) {
      const frame = (frameMs) => {
        if (signal.aborted) return;
        requestAnimationFrame(frame);
        draw(frameMs);
      };
      requestAnimationFrame(frame);
    },
    go(where, query) {
      location.hash = address(where, query);
    },
  };
}
