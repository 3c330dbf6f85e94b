// Step 2: is every electrode giving a good signal?

import { post } from "../lib/api.js";
import { button, el } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { electrodesCard } from "./signal/electrodes.js";
import { spectrumCard } from "./signal/spectrum.js";
import { tracesCard } from "./signal/traces.js";

export function mount(root, page) {
  const source = state("source");
  root.append(
    el(
      ".signal-layout",
      el(".stack", tracesCard(source, page), footer(source, page)),
      el(".stack", electrodesCard(source, page), spectrumCard(page)),
    ),
  );
}

function footer(source, page) {
  const [lost, battery] = [el("strong", "–"), el("strong", "–")];
  const lostLabel = el("span");
  const batteryStat = el(".stat", battery, el("span", "Battery"));
  page.on("link", (link) => {
    const due = Math.max(1, (link?.time_s ?? 0) * source.rate_hz);
    lost.textContent = link ? `${Math.min(100, (100 * link.lost) / due).toFixed(1)}%` : "–";
    lostLabel.textContent = link?.lost ? `Lost (${link.lost} samples)` : "Lost";
    batteryStat.hidden = !link?.battery_v;
    battery.textContent = `${link?.battery_v?.toFixed(2)} V`;
  });
  const record = button("Record", () =>
    state("recording") ? stopRecording() : post("/api/recording/start"),
  );
  const saved = el("p.muted", { role: "status", hidden: true });
  async function stopRecording() {
    const { name } = state("recording");
    const summary = await post("/api/recording/stop");
    saved.hidden = !summary;
    saved.textContent = `Saved ${summary?.duration_s.toFixed(0)} s as ${name}.`;
  }
  page.on("recording", (recording) => {
    record.textContent = recording ? "Stop recording" : "Record";
    record.hidden = Boolean(recording?.task); // a task's own page ends its recording
    if (recording) saved.hidden = true;
  });
  return el(
    ".card.signal-footer",
    el(
      ".stats",
      el(".stat", el("strong", `${Number(source.rate_hz.toFixed(1))} Hz`), el("span", "Rate")),
      el(".stat", lost, lostLabel),
      batteryStat,
    ),
    el(".actions", record, el("a.button.primary", { href: "#/choose" }, "Next: choose a way")),
    saved,
  );
}
