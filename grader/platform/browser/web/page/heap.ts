// The Heap tab, which shows the page of make view.
import type { Site } from "../messages";
import { byId, element, withLineLinks } from "./dom";

export const OWN_TRACE = "my.trace";

const chooser = byId<HTMLSelectElement>("which");
const viewer = byId<HTMLIFrameElement>("viewer");

export function setUpHeap(site: Site): void {
  const groups = { Situations: site.situations, Traces: site.traces, Yours: [OWN_TRACE] };
  for (const [label, names] of Object.entries(groups)) {
    const group = element("optgroup", ...names.map((name) => element("option", name)));
    group.label = label;
    chooser.append(group);
  }
}

export function chosenTrace(): string {
  return chooser.value;
}

export function chooseTrace(name: string): void {
  chooser.value = [...chooser.options].some((one) => one.value === name) ? name : OWN_TRACE;
}

function linkLines(part: HTMLElement, goTo: (line: number) => void): void {
  for (const holder of part.querySelectorAll("p, pre, li")) {
    const text = holder.textContent ?? "";
    if (holder.childElementCount === 0 && /\bmm\.c:\d/.test(text)) {
      holder.replaceChildren(...withLineLinks(text, goTo));
    }
  }
}

export function showHeap(page: string, goTo: (line: number) => void): void {
  viewer.onload = () => {
    const failure = viewer.contentDocument?.getElementById("failure");
    if (failure) {
      linkLines(failure, goTo);
      new MutationObserver(() => linkLines(failure, goTo))
        .observe(failure, { childList: true, subtree: true });
    }
  };
  viewer.srcdoc = page;
  viewer.hidden = false;
  viewer.scrollIntoView({ block: "nearest" });
  byId("no-view").hidden = true;
}

/** Says why there is no heap to show. */
export function showNoHeap(words: string, goTo: (line: number) => void): void {
  viewer.hidden = true;
  byId("no-view").hidden = false;
  byId("no-view").replaceChildren(...withLineLinks(words, goTo));
}
