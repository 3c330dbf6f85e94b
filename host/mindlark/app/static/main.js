import { post } from "./lib/api.js";
import { showError, startBanner } from "./lib/banner.js";
import { keepClockInStep } from "./lib/clock.js";
import { join, state } from "./lib/events.js";
import { startRouter } from "./lib/router.js";
import { startStatus } from "./lib/status.js";
import { guardAgainstSlips } from "./lib/stopping.js";

addEventListener("unhandledrejection", (event) => {
  showError(event.reason);
  if (event.reason?.remedy) event.preventDefault(); // explained to the user, so no fault
});

// A receiver flickers for as long as a decoder of lights runs, whichever tab started it.
addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && state("decoder")?.has_lights) post("/api/use/stop");
});

guardAgainstSlips();
startBanner();
await Promise.all([join(), keepClockInStep()]);
startStatus(document.getElementById("status"));
startRouter(document.getElementById("main"), document.getElementById("steps"));
