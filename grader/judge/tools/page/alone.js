// The page of make view: the source, and the viewer beside it.
import { box, element, reveal } from "./dom.js";
import { Viewer } from "./viewer.js";

/** @type {import("./heap.js").View} */
const shown = JSON.parse(document.getElementById("data")?.textContent ?? "");
const sourceLines = shown.source.map(
  ([, line, text]) => box("line", element("small", String(line)), text));
const listing = box("listing", ...sourceLines);

const viewer = new Viewer(shown, {
  showLine(line) {
    listing.querySelector(".current")?.classList.remove("current");
    const current = sourceLines[line - 1];
    if (current !== undefined) {
      current.classList.add("current");
      reveal(listing, current);
    }
  },
  offerSteps: (op) => `For its steps, add AT=${op} to make view`,
});

document.title = `${shown.source[0]?.[0]} on ${shown.trace}`;
document.body.append(element("h1", document.title), listing, viewer.root);
document.addEventListener("keydown", (event) => viewer.takeKey(event));
viewer.open();
