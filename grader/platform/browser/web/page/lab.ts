// Turns what the student asks for into a run of mdriver, and shows what comes back.
import type { Outcome, Site } from "../messages";
import { button, byId } from "./dom";
import type { Snapshot } from "./editor";
import { chooseTrace, OWN_TRACE, showHeap, showNoHeap } from "./heap";
import { say } from "./notices";
import { marksIn, type Result, showReport, showSituations, verdictLine } from "./report";
import { Runner, Stopped } from "./runner";
import { readFile, watchFile } from "./storage";
import { showTab } from "./tabs";
import { saveOrWarn, Work } from "./work";

const RESULT = "result.json";
const HEAP_PAGE = "heap.html";
const UNCUT_TRACE = "uncut.trace";
const FIRST_TRACE = "a 0 24\na 1 100\nf 0\na 2 16\nf 1\nf 2\n";
const MEGABYTE = 1e6;

const DOING = new Map([
  ["--check", "Checking"], ["--view", "Drawing the heap"], ["--shrink", "Cutting the trace down"],
]);
const OUTPUTS = new Map([["--view", HEAP_PAGE], ["--shrink", OWN_TRACE]]);

function showProgress(done: number, total: number): void {
  const bar = byId<HTMLProgressElement>("progress");
  if (bar.hidden) {
    say(`Fetching the grader, once: up to ${Math.round(total / MEGABYTE)} MB. You can write now.`);
  }
  Object.assign(bar, { hidden: false, max: total, value: done });
}

export class Lab {
  readonly work: Work;
  readonly runner: Runner;
  private readonly ownTrace = byId<HTMLTextAreaElement>("own");
  /** The test whose failure is marked in the editor. */
  private marked: string | undefined;
  private reported: Snapshot | undefined;
  private drawn: Snapshot | undefined;
  private isBusy = false;
  hasRun = false;

  constructor(site: Site) {
    this.work = new Work(site.skeleton, () => this.noteIfStale());
    this.runner = new Runner(site.packed, showProgress);
    this.ownTrace.value = readFile(OWN_TRACE) ?? FIRST_TRACE;
    this.ownTrace.addEventListener("input", () => saveOrWarn(OWN_TRACE, this.ownTrace.value));
    watchFile(OWN_TRACE, (text) => (this.ownTrace.value = text));
  }

  private noteIfStale(): void {
    const isStale = this.reported !== undefined && this.work.editor.hasChangedSince(this.reported);
    byId("stale").hidden = !isStale;
  }

  private setBusy(isBusy: boolean): void {
    this.isBusy = isBusy;
    if (!isBusy && document.activeElement === byId("stop")) {
      byId("check").focus();
    }
    byId<HTMLButtonElement>("stop").disabled = !isBusy;
    byId("progress").hidden = true;
  }

  /** A test that passes by itself says nothing of another one's failure. */
  private markLines(result: Result | undefined, snapshot: Snapshot, alone?: string): void {
    const { editor } = this.work;
    const marks = result !== undefined ? marksIn(result) : [];
    const isOfAnother = alone !== undefined && this.marked !== undefined && alone !== this.marked;
    if (!isOfAnother || (result !== undefined && result.verdict !== "pass")) {
      editor.mark(snapshot, marks);
      this.marked = result?.explained;
    }
    if (marks[0]?.severity === "error") {
      editor.reveal(snapshot, marks[0].line);
    }
    editor.showCounts(snapshot, result?.line_counts ?? []);
  }

  /** `alone` is the situation or the trace, if only one was run. */
  private showOutcome(outcome: Outcome, snapshot: Snapshot, alone?: string): void {
    const { editor } = this.work;
    const json = outcome.files[RESULT];
    const result = json !== undefined ? (JSON.parse(json) as Result) : undefined;
    const actions = {
      goTo: (line: number) => editor.goTo(snapshot, line),
      run: (words: string[]) => void this.run(words),
    };
    this.reported = snapshot;
    showTab("report");
    showReport(outcome.printed, actions);
    showSituations(result?.situations ?? [], alone === undefined, actions);
    this.markLines(result, snapshot, alone);
    editor.showStep(snapshot, 0);
    if (this.drawn !== undefined && !this.drawn.text.eq(snapshot.text)) {
      showNoHeap("You have changed the code. Press Show the heap, to see it now.", actions.goTo);
    }
    if (result?.explained !== undefined) {
      chooseTrace(result.explained);
    }
    this.noteIfStale();
  }

  private showDrawing(outcome: Outcome, snapshot: Snapshot, name: string): void {
    const { editor } = this.work;
    const page = outcome.files[HEAP_PAGE];
    this.drawn = snapshot;
    editor.showCounts(snapshot, []);
    chooseTrace(name);
    showTab("heap");
    if (page !== undefined) {
      showHeap(page, {
        showLine: (line) => editor.showStep(snapshot, line),
        offerSteps: (op) => button("Step through this call",
          () => void this.run(["--view", "--trace", name, "--at", String(op)])),
      });
    } else {
      showNoHeap(outcome.printed, (line) => editor.goTo(snapshot, line));
    }
    say(page !== undefined ? `This is the heap of ${name}.` : "There is no heap to show.");
  }

  /** The requests that were there stay, as comments. */
  private takeCutTrace(cut: string): void {
    const old = this.ownTrace.value;
    const kept = old === FIRST_TRACE ? "" :
      `\n# My trace before that:\n${old.replace(/^(?=[^#\n])/gm, "# ")}`;
    this.ownTrace.value = cut + kept;
    saveOrWarn(OWN_TRACE, this.ownTrace.value);
    chooseTrace(OWN_TRACE);
  }

  private async runAndShow(words: string[]): Promise<void> {
    const { editor } = this.work;
    const snapshot = editor.snapshot([this.reported, this.drawn]);
    const { code } = editor;
    const out = OUTPUTS.get(words[0] ?? "");
    const alone = words.includes("--trace") ? words[words.indexOf("--trace") + 1] : undefined;
    const input = out === OWN_TRACE ? UNCUT_TRACE : OWN_TRACE; // mdriver overwrites no input.
    this.work.keep(code, "Before a run");
    const outcome = await this.runner.run({
      words: [...words.map((word) => (word === OWN_TRACE ? input : word)), "--json", RESULT,
        ...(out !== undefined ? ["--out", out] : [])],
      files: { "mm.c": code, [input]: this.ownTrace.value },
      wanted: [RESULT, out ?? RESULT],
    });
    if (out === HEAP_PAGE) {
      this.showDrawing(outcome, snapshot, alone ?? "");
      return;
    }
    this.showOutcome(outcome, snapshot, alone);
    if (outcome.files[OWN_TRACE] !== undefined) {
      this.takeCutTrace(outcome.files[OWN_TRACE]);
    }
    const verdict = verdictLine(outcome.printed).replace(/ Next: .*/, "");
    say(verdict || "Done.");
    if (alone === undefined) {
      this.work.keep(code, verdict);
    }
  }

  /** Takes mdriver's flags, of which the task comes first. */
  async run(words: string[]): Promise<void> {
    if (this.isBusy) {
      return;
    }
    this.hasRun = true;
    this.setBusy(true);
    say(`${DOING.get(words[0] ?? "") ?? "Grading"}\u2026`);
    try {
      await this.runAndShow(words);
    } catch (problem) {
      say(problem instanceof Stopped ? "Stopped. Your code is as it was." :
        `The grader could not run, through no fault of your code: ${(problem as Error).message}`);
    } finally {
      this.setBusy(false);
    }
  }
}
