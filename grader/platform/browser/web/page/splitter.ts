// The bar between the editor and the tabs. The pointer and the arrow keys move it.
import { byId } from "./dom";
import { readFile, writeFile } from "./storage";

const SAVED_AS = "width of the tabs";
const [LEAST_PERCENT, MOST_PERCENT, STEP_PERCENT] = [20, 80, 4];

const bar = byId("splitter");

function setWidth(percent: number): void {
  const width = String(Math.round(Math.max(LEAST_PERCENT, Math.min(percent, MOST_PERCENT))));
  document.body.style.setProperty("--side", `${width}%`);
  bar.ariaValueNow = width;
  writeFile(SAVED_AS, width);
}

export function setUpSplitter(): void {
  const saved = readFile(SAVED_AS);
  if (saved !== null) {
    setWidth(Number(saved));
  }
  bar.addEventListener("pointerdown", (event) => bar.setPointerCapture(event.pointerId));
  bar.addEventListener("pointermove", (event) => {
    if (bar.hasPointerCapture(event.pointerId)) {
      setWidth(100 - 100 * event.clientX / innerWidth);
    }
  });
  bar.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: STEP_PERCENT, ArrowRight: -STEP_PERCENT }[event.key];
    if (step !== undefined) {
      setWidth(100 * byId("side").offsetWidth / innerWidth + step);
    }
  });
}
