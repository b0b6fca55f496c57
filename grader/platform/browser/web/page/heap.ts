// The Heap tab, which holds the viewer of make view.
import { type Host, Viewer } from "../../../../judge/tools/page/viewer.js";
import type { Site } from "../messages";
import { byId, element, withLineLinks } from "./dom";

export const OWN_TRACE = "my.trace";

export const chooser = byId<HTMLSelectElement>("which");

export function setUpHeap(site: Site): void {
  const groups = { Situations: site.situations, Traces: site.traces, Yours: [OWN_TRACE] };
  for (const [label, names] of Object.entries(groups)) {
    const group = element("optgroup", ...names.map((name) => element("option", name)));
    group.label = label;
    chooser.append(group);
  }
}

export function chooseTrace(name: string): void {
  chooser.value = [...chooser.options].some((one) => one.value === name) ? name : OWN_TRACE;
}

/** Takes the page that make view writes, and uses only its data. */
export function showHeap(page: string, host: Host): void {
  const data = new DOMParser().parseFromString(page, "text/html").getElementById("data");
  const viewer = new Viewer(JSON.parse(data?.textContent ?? ""), host);
  viewer.root.addEventListener("keydown", (event) => viewer.takeKey(event));
  byId("viewer").replaceChildren(viewer.root);
  viewer.open();
}

/** Says why there is no heap to show. */
export function showNoHeap(words: string, goTo: (line: number) => void): void {
  byId("viewer").replaceChildren(element("pre", ...withLineLinks(words, goTo)));
}
