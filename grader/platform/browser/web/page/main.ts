// Starts the page, and connects its buttons and keys.
import { announceBuild, loadSite, offerStoredCopy, storeForOffline } from "./build";
import { byId } from "./dom";
import { chooser, OWN_TRACE, setUpHeap } from "./heap";
import { Lab } from "./lab";
import { say } from "./notices";
import { setUpReading } from "./reading";
import { Stopped } from "./runner";
import { setUpSplitter } from "./splitter";
import { setUpTabs } from "./tabs";

/** On a keyboard with other letters, such as Cyrillic, it goes by the key's place. */
function letterOf({ key, code }: KeyboardEvent): string {
  return (/^[ -~]$/.test(key) ? key : code.replace("Key", "")).toLowerCase();
}

function connectControls(lab: Lab): void {
  const commands: Record<string, () => string[]> = {
    "check": () => ["--check"],
    "grade": () => [],
    "checkpoint": () => ["--checkpoint"],
    "view": () => ["--view", "--trace", chooser.value],
    "alone": () => ["--check", "--trace", chooser.value],
    "view-own": () => ["--view", "--trace", OWN_TRACE],
    "check-own": () => ["--check", "--trace", OWN_TRACE],
  };
  for (const [id, words] of Object.entries(commands)) {
    byId(id).onclick = () => void lab.run(words());
  }
  byId("stop").onclick = () => lab.runner.stop();
  addEventListener("keydown", (event) => {
    const isShortcut = event.ctrlKey || event.metaKey;
    if (isShortcut && event.key === "Enter") {
      event.preventDefault();
      const check = event.target === byId("own") ? "check-own" : "check";
      byId(event.shiftKey ? "grade" : check).click();
    } else if (isShortcut && letterOf(event) === "s") {
      event.preventDefault();
      say(lab.work.save() ? "Saved in this browser. To hand in, press Download." : "Not saved.");
    }
  });
}

async function start(): Promise<void> {
  const site = await loadSite();
  announceBuild(site);
  document.title = byId("title").textContent = site.title;
  byId("checkpoint").hidden = !site.hasCheckpoint;
  setUpTabs();
  setUpSplitter();
  setUpReading(site);
  setUpHeap(site);
  const lab = new Lab(site);
  connectControls(lab);
  say("Starting the compiler\u2026");
  const isStored = await lab.runner.load() && await storeForOffline(site);
  byId("progress").hidden = true;
  if (!lab.hasRun) {
    say(isStored ? "Ready. This page now works offline too." : "Ready.");
  }
}

start().catch((problem: Error) => {
  if (!(problem instanceof Stopped)) {
    byId("progress").hidden = true;
    say(`The grader did not load (${problem.message}). Check your connection, and reload.`);
    void offerStoredCopy();
  }
});
