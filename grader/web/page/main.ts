// Starts the page, and connects its buttons and keys.
import type { Site } from "../messages";
import { byId, onPress } from "./dom";
import { chosenTrace, OWN_TRACE, setUpHeap } from "./heap";
import { Lab, say } from "./lab";
import { setUpReading } from "./reading";
import { Stopped } from "./runner";
import { setUpTabs } from "./tabs";

function connectControls(lab: Lab): void {
  const commands: Record<string, () => string[]> = {
    "check": () => ["--check"],
    "grade": () => [],
    "view": () => ["--view", "--trace", chosenTrace()],
    "alone": () => ["--check", "--trace", chosenTrace()],
    "view-own": () => ["--view", "--trace", OWN_TRACE],
    "check-own": () => ["--check", "--trace", OWN_TRACE],
  };
  for (const [id, words] of Object.entries(commands)) {
    onPress(id, () => void lab.run(words()));
  }
  onPress("stop", () => lab.runner.stop());
  addEventListener("keydown", (event) => {
    const isShortcut = event.ctrlKey || event.metaKey;
    if (isShortcut && event.key === "Enter") {
      event.preventDefault();
      const check = event.target === byId("own") ? "check-own" : "check";
      byId(event.shiftKey ? "grade" : check).click();
    } else if (isShortcut && event.key === "s") {
      event.preventDefault();
      lab.work.download();
    }
  });
}

/** Returns whether the small files are stored. That takes https, or localhost. */
async function storeForOffline(): Promise<boolean> {
  try {
    const registration = await navigator.serviceWorker.register("offline.js");
    const starting = registration.installing;
    while (starting !== null && !["activated", "redundant"].includes(starting.state)) {
      await new Promise((go) => starting.addEventListener("statechange", go, { once: true }));
    }
    return registration.active !== null;
  } catch {
    return navigator.serviceWorker?.controller instanceof ServiceWorker;
  }
}

async function start(): Promise<void> {
  const site = (await (await fetch("site.json")).json()) as Site;
  setUpTabs();
  setUpReading(site.pages);
  setUpHeap(site);
  const lab = new Lab(site);
  connectControls(lab);
  say("Starting the compiler\u2026");
  const areStored = await Promise.all([lab.runner.load(), storeForOffline()]);
  byId("progress").hidden = true;
  if (!lab.hasRun) {
    say(areStored.includes(false) ? "Ready." : "Ready. This page now works offline too.");
  }
}

start().catch((problem: Error) => {
  if (!(problem instanceof Stopped)) {
    byId("progress").hidden = true;
    say(`The grader did not load (${problem.message}). Check your connection, and reload.`);
  }
});
