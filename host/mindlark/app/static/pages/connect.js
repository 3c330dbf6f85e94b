// Step 1: choose a source, and say where its electrodes are.

import { explanation } from "../lib/advice.js";
import { get, post } from "../lib/api.js";
import { clearBanner } from "../lib/banner.js";
import { choose as keep, chosen as kept, remembered } from "../lib/choices.js";
import { button, el, field } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { kindsOfSource } from "./connect/kinds.js";
import { montageChooser } from "./connect/montage.js";

const NAMES_SHOWN = 16;
const RATES_HZ = [250, 500, 1000, 2000];

export async function mount(root, page) {
  const offer = await get("/api/sources");
  const kinds = kindsOfSource(offer);
  const details = el(".stack");
  const problem = el("p.note.bad", { role: "alert", hidden: true });
  const montage = montageChooser(offer.montages);
  const rate = el(
    "select",
    RATES_HZ.map((hz) => el("option", { value: hz }, `${hz} Hz`)),
  );
  remembered("connect/rate", rate);
  // A board that has been plugged in since is likelier than last time's simulated person.
  const last = kinds.find(({ title }) => title === kept("connect/kind"));
  const isStale = !last || (last === kinds[0] && !state("source"));
  let chosen = (isStale && kinds.find((kind) => kind.isPresent)) || last || kinds[0];

  function choose(kind) {
    chosen = kind;
    problem.hidden = true;
    montage.offer(kind);
    const rateField = kind.hasRate && field("Sample rate", rate);
    details.replaceChildren(
      el(".stack", el("div", el("h2", kind.title), el("p.muted", kind.help)), kind.controls),
      ...(kind.electrodes ? [montage.node(rateField)] : []),
    );
  }

  async function connect() {
    clearBanner();
    problem.hidden = true;
    submit.textContent = "Connecting…";
    try {
      const channels = chosen.electrodes ? montage.channels() : null;
      const rateHz =
        chosen.hasRate && Number(rate.value) !== RATES_HZ[0] ? Number(rate.value) : null;
      await post("/api/connect", { ...(await chosen.request()), channels, rate_hz: rateHz });
      if (!page.signal.aborted) page.go("signal");
    } catch (error) {
      if (!error.remedy) throw error;
      problem.replaceChildren(...explanation(error));
      problem.hidden = false;
    } finally {
      submit.textContent = "Connect";
    }
  }

  const submit = button("Connect", connect, "primary");
  const choices = kinds.map((kind) =>
    el(
      "label.choice",
      el("input", {
        type: "radio",
        name: "kind",
        checked: kind === chosen,
        onchange() {
          keep("connect/kind", kind.title);
          choose(kind);
        },
      }),
      el("span", el("strong", kind.title), el("small", kind.summary)),
    ),
  );
  const onkeydown = (event) =>
    event.key === "Enter" && event.target.matches("input") && submit.click();
  choose(chosen);
  root.append(
    presentSource(page),
    el(
      ".connect-layout",
      { onkeydown },
      el("fieldset.kinds", el("legend.visually-hidden", "Source"), choices),
      el("section.card.stack", details, problem, el(".actions", submit)),
    ),
  );
}

function presentSource(page) {
  const node = el("div");
  page.on("source", (source) => {
    if (!source) return node.replaceChildren(el("p.lead", "Where does the EEG come from?"));
    const size = `${source.channels.length} channels at ${Number(source.rate_hz.toFixed(1))} Hz`;
    node.replaceChildren(
      el(
        ".note.good.present-source",
        el(
          "p",
          el("strong", `Connected to ${source.name}`),
          `: ${size}. `,
          el(
            "span.muted",
            source.channels.slice(0, NAMES_SHOWN).join(", "),
            source.channels.length > NAMES_SHOWN && "…",
          ),
        ),
        button("Disconnect", () => post("/api/disconnect")),
      ),
    );
  });
  return node;
}
