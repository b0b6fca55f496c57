// Which build of the lab this is: loading it, storing it, and saying what staff have changed.
import { fetchChecked, findStored, finishStoring } from "../judge/download";
import type { Site } from "../messages";
import { differences } from "./differences";
import { element } from "./dom";
import { showNotice } from "./notices";
import { readFile, writeFile } from "./storage";

const siteAddress = document.querySelector('link[rel="index"]')?.getAttribute("href") ?? "";
const storedAt = document.body.dataset.stored;

export async function loadSite(): Promise<Site> {
  const [, hash = ""] = siteAddress.split("?v=");
  const contents = await findStored(siteAddress) ?? await fetchChecked(siteAddress, [hash]);
  return JSON.parse(await contents.text()) as Site;
}

/** Returns whether the page will open offline. That takes https, or localhost. */
export async function storeForOffline(site: Site): Promise<boolean> {
  if (storedAt !== undefined) {
    return true;
  }
  try {
    await navigator.serviceWorker.register("offline.js");
    await navigator.serviceWorker.ready;
    return await finishStoring(siteAddress, site);
  } catch {
    return false;
  }
}

/** The notice comes back on each visit, until it is closed. */
function announceChange(what: string, now: string, advice: string): void {
  const key = `last ${what}`;
  const before = readFile(key);
  if (before === null) {
    writeFile(key, now);
  } else if (before !== now) {
    const words = `Staff have changed the ${what}. ${advice}`;
    showNotice(`new-${what}`, [words, differences(before, now)], () => writeFile(key, now));
  }
}

export function announceBuild(site: Site): void {
  if (storedAt !== undefined) {
    const when = new Date(Number(storedAt)).toLocaleString([], { dateStyle: "medium" });
    showNotice("stored", [`This is a copy of the lab that was stored on ${when}. Staff may have ` +
      "changed it since. Reload when you are online."], () => undefined);
  }
  announceChange("skeleton", site.skeleton, "Code that you have written was left as it is.");
  announceChange("rubric", site.rubric, "Grade your code again.");
}

export async function offerStoredCopy(): Promise<void> {
  if (storedAt === undefined && await findStored("index.html") !== undefined) {
    const link = Object.assign(element("a", "Use the stored copy"), { href: "?stored" });
    showNotice("old-build", ["The newest build of the lab did not arrive whole. ", link, "."]);
  }
}
