// The viewer, which make view and the page both use. It shows the heap and the variables at each
// step of each request. The one that uses it shows the source.
import { box, button, drawing, element, reveal } from "./dom.js";
import { blocksOf, heapAfter, heapAfterSteps } from "./heap.js";
import { chooseCells, describeHeap, drawCells, drawLinks } from "./map.js";
import { foldLoops, framesAfter, notesOfStatement, stepOfMark, stepOver } from "./steps.js";

/** @import { Heap, Mark, Note, Request, Step, View } from "./heap.js" */
/**
 * @typedef {object} Host
 * @property {(line: number) => void} showLine Marks a line of the source, or with 0 none.
 * @property {(op: number) => Node | string} offerSteps For a request that was not recorded.
 */

const MARK_LABELS = { wrong: "\u2717 First wrong step", origin: "\u2190 Origin",
  failure: "\u2717 The failure", peak: "The peak" };

/** All about one request that stays the same from step to step.
 * @param {View} view @param {number} op @param {number} [centre] */
function loadRequest(view, op, centre) {
  const request = /** @type {Request} */ (view.requests[op - view.first]);
  const before = heapAfter(view, request[0] === "mm_init()" ? view.first - 1 : op - 1);
  const after = heapAfter(view, op);
  const marks = view.marks.filter((mark) => mark.op === op);
  const steps = foldLoops(op > view.first || op === 0 ? view.calls[op] ?? [] : [], marks);
  /** @type {Note[]} */
  const changes = [...after.words].filter(([offset, word]) => before.words.get(offset) !== word)
    .map(([offset]) => ({ kind: "write", text: "", offset }));
  if (marks.some((mark) => mark.kind === "failure")) {
    changes.push({ kind: "variable", name: "\u2717 wrong", text: "", offset: view.wrongBlock });
  }
  const notes = steps.flatMap((step) => (step.isFolded ? [] : step.notes));
  const busiest = centre ?? Number(request[5][0] ?? changes[0]?.offset ?? 0);
  return { op, request, before, after, marks, steps, changes, centre: busiest,
    blocks: blocksOf(before, view.format, []),
    cells: chooseCells(view, [before, after], [...notes, ...changes.slice(0, 16)], busiest) };
}

/** The heap's size and the live payload, over all requests. @param {View} view */
function drawChart({ requests }) {
  const most = Math.max(1, ...requests.map((request) => request[3]));
  /** @param {3 | 4} field */
  const area = (field) => `M0 ${most}${requests.map(
    (request, index) => `V${most - request[field]}H${index + 1}`).join("")}V${most}z`;
  return drawing({ size: area(3), live: area(4) }, `0 0 ${requests.length} ${most}`);
}

/** The payloads of the whole heap, to scale. @param {Heap} heap @param {number} centre */
function drawStrip(heap, centre) {
  const live = [...heap.payloads].map(([offset, size]) => `M${offset} 0h${size}v1h${-size}z`);
  return drawing({ size: `M0 0H${heap.size}V1H0z`, live: live.join(""), here: `M${centre} 0v1` },
    `0 0 ${heap.size} 1`);
}

/** The innermost call comes first. @param {ReturnType<typeof framesAfter>} frames */
function drawVariables(frames, /** @type {Note[]} */ latest) {
  return frames.toReversed().filter((frame, index) => index === 0 || frame.variables.size > 0)
    .map(({ title, variables }) => box("frame", element("h3", title),
      ...[...variables].map(([name, note]) => box(latest.includes(note) ? "changed" : "",
        element("b", name), ` ${note.offset !== undefined ? "\u2192" : "="} ${note.text}`))));
}

/** What this step did, and what the call has printed by now. @param {Step[]} done */
function describeStep(done) {
  const { turns, isFolded, notes = [] } = done.at(-1) ?? {};
  const deeds = isFolded ? [] : notes.filter((note) => !["variable", "print"].includes(note.kind));
  const printed = done.flatMap((step) => step.notes).filter((note) => note.kind === "print");
  return [
    turns ? box("folded", `${turns} turns of this loop are folded into this step.`) : "",
    ...deeds.map((note) => box(note.kind, note.text)),
    printed.length > 0 ? box("printed", printed.map((note) => note.text).join("")) : "",
  ];
}

export class Viewer {
  /** @param {View} view @param {Host} host */
  constructor(view, host) {
    this.view = view;
    this.host = host;
    this.last = view.first + view.requests.length - 1;
    this.now = loadRequest(view, view.focus);
    this.index = 0;
    this.parts = { request: box("request"), step: box("step"), strip: box("strip"),
      map: box("map"), lists: box("lists"), variables: box("variables"), deeds: box("deeds") };
    this.slider = Object.assign(element("input"), { type: "range", min: view.first, max: this.last,
      ariaLabel: "Request", oninput: () => this.goToEndOf(this.slider.valueAsNumber) });
    this.parts.deeds.ariaLive = "polite";
    const { strip } = this.parts;
    strip.onclick = (event) => this.centreOn(event.offsetX / strip.clientWidth);
    this.root = Object.assign(this.layOut(), { tabIndex: 0 });
    new ResizeObserver(() => drawLinks(this.parts.map)).observe(this.parts.map);
  }

  layOut() {
    const { request, step, strip, map, lists, variables, deeds } = this.parts;
    const report = element("details", element("summary", "The report"),
      element("pre", this.view.report));
    return box("viewer", request,
      box("overview", button("\u25c0", () => this.goToEndOf(this.now.op - 1), "Shift+Left"),
        box("chart", drawChart(this.view), this.slider),
        button("\u25b6", () => this.goToEndOf(this.now.op + 1), "Shift+Right"), strip),
      box("controls", button("\u2191 Back over", () => this.over(-1), "Up arrow"),
        button("\u2190 Back", () => this.goTo(this.index - 1), "Left arrow"),
        button("Step into \u2192", () => this.goTo(this.index + 1), "Right arrow"),
        button("Step over \u2193", () => this.over(1), "Down arrow"), step),
      box("marks", ...this.view.marks.map((mark) => this.buttonFor(mark))),
      map, lists, box("details", variables, box("happenings", deeds, report)));
  }

  /** @param {number} line */
  placeOf(line) {
    return this.view.source[line - 1]?.slice(0, 2).join(":");
  }

  /** @param {Mark} mark */
  buttonFor(mark) {
    const label = [MARK_LABELS[mark.kind], this.placeOf(mark.line)].filter(Boolean).join(", ");
    return Object.assign(button(label, () => this.goToMark(mark), mark.words),
      { className: mark.kind, disabled: mark.op < this.view.first || mark.op > this.last });
  }

  /** Call it once the viewer is on the page. A failure opens at its first wrong step. */
  open() {
    const [mark] = this.view.marks;
    if (mark?.op === this.view.focus && mark.kind !== "peak") {
      this.goToMark(mark);
    } else {
      this.goTo(0);
    }
    this.root.focus({ preventScroll: true });
  }

  /** @param {number} op */
  goToEndOf(op) {
    this.now = loadRequest(this.view, Math.max(this.view.first, Math.min(op, this.last)));
    this.goTo(this.now.steps.length);
  }

  /** @param {Mark} mark */
  goToMark(mark) {
    this.goToEndOf(mark.op);
    const step = stepOfMark(this.now.steps, mark);
    this.goTo(step !== undefined ? this.now.steps.indexOf(step) : this.index);
    this.host.showLine(step?.line ?? mark.line); // A #define is a line of no step.
  }

  /** @param {number} way */
  over(way) {
    this.goTo(stepOver(this.now.steps, this.index, way));
  }

  /** @param {number} share Of the heap's size. */
  centreOn(share) {
    this.now = loadRequest(this.view, this.now.op, share * this.now.after.size);
    this.draw(true);
  }

  /** One past the last step stands for the end of the request. @param {number} index */
  goTo(index) {
    const { op, steps } = this.now;
    if (index < 0 && op > this.view.first) {
      this.goToEndOf(op - 1);
    } else if (index > steps.length && op < this.last) {
      this.now = loadRequest(this.view, op + 1);
      this.goTo(0);
    } else {
      this.index = Math.max(0, Math.min(index, steps.length));
      this.draw(false);
    }
  }

  /** @param {Heap} heap @param {Note[]} notes @param {boolean} showsCentre */
  drawHeap(heap, notes, showsCentre) {
    const { map, lists, strip } = this.parts;
    const { cells, centre, after } = this.now;
    const blocks = blocksOf(heap, this.view.format, this.now.blocks);
    const drawn = drawCells(this.view, heap, blocks, cells, notes);
    const { scrollTop } = map;
    map.replaceChildren(...drawn);
    map.scrollTop = scrollTop;
    drawLinks(map);
    const lit = showsCentre ? undefined : drawn.findLast((cell) => cell.matches(".write")) ??
      drawn.findLast((cell) => cell.matches(".read"));
    const isFirstLook = showsCentre || this.index === 0 || heap === after;
    const central = drawn[cells.findLastIndex((cell) => cell.offset <= centre)];
    const wanted = lit ?? (isFirstLook ? central : undefined);
    if (wanted !== undefined) {
      reveal(map, wanted);
    }
    lists.textContent = describeHeap(this.view, heap, blocks);
    strip.replaceChildren(drawStrip(after, centre));
  }

  /** @param {boolean} showsCentre */
  draw(showsCentre) {
    const { view, parts, index } = this;
    const { op, request: [call, result, traceLine, size, live], steps, marks } = this.now;
    const step = steps[index];
    const done = step !== undefined ? steps.slice(0, index + 1) : [];
    const frames = step !== undefined ? framesAfter(done) : [];
    const latest = step !== undefined ? notesOfStatement(steps, index) : this.now.changes;
    const inReach = [frames[0], frames.at(-1)].flatMap((one) => [...one?.variables.values() ?? []]);
    const lit = step !== undefined ? latest.filter((note) => note.kind !== "variable") : latest;
    const heap = step !== undefined ? heapAfterSteps(this.now.before, this.now.blocks, done) :
      this.now.after;
    this.drawHeap(heap, [...lit, ...inReach], showsCentre);
    this.slider.value = String(op);
    parts.request.textContent =
      `Request ${op} of ${view.last}${traceLine ? ` (trace line ${traceLine})` : ""}: ${call}`;
    const end = view.calls[op] !== undefined ? "After the request" : this.host.offerSteps(op);
    parts.step.replaceChildren(step !== undefined ?
      `${this.placeOf(step.line)}, step ${index + 1} of ${steps.length}` : end);
    parts.variables.replaceChildren(...drawVariables(frames, latest));
    const summary = `${result && `It returned ${result}. `}Of the heap's ${size} bytes, ${live} ` +
      "are live payload. The words that changed are lit.";
    parts.deeds.replaceChildren(
      ...marks.filter((mark) => stepOfMark(steps, mark) === step)
        .map((mark) => box(`mark ${mark.kind}`, mark.words.replace(/:$/, "."))),
      ...(step !== undefined ? describeStep(done) : [box("", summary)]),
      view.calls[op]?.length === 0 ? box("", "The steps of this call could not be recorded.") : "");
    this.host.showLine(step?.line ?? 0);
  }

  /** @param {KeyboardEvent} event */
  takeKey(event) {
    /** @param {number} way */
    const move = (way) =>
      (event.shiftKey ? this.goToEndOf(this.now.op + way) : this.goTo(this.index + way));
    const action = {
      ArrowLeft: () => move(-1), ArrowRight: () => move(1),
      ArrowUp: () => this.over(-1), ArrowDown: () => this.over(1),
      Home: () => this.goToEndOf(0), End: () => this.goToEndOf(this.last),
      j: () => this.root.querySelector(".marks button")?.dispatchEvent(new Event("click")),
    }[event.key];
    const isForOthers = event.altKey || event.ctrlKey || event.metaKey;
    if (action !== undefined && !isForOthers) {
      event.preventDefault();
      action();
    }
  }
}
