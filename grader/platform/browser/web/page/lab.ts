// Turns what the student asks for into a run of mdriver, and shows what comes back.
import type { Outcome, Site } from "../messages";
import { byId } from "./dom";
import type { Snapshot } from "./editor";
import { chooseTrace, OWN_TRACE, showHeap, showNoHeap } from "./heap";
import { say } from "./notices";
import { marksIn, type Result, showReport, verdictLine } from "./report";
import { Runner, Stopped } from "./runner";
import { readFile, watchFile } from "./storage";
import { showTab } from "./tabs";
import { saveOrWarn, Work } from "./work";

const RESULT = "result.json";
const HEAP_PAGE = "heap.html";
const SMALL_TRACE = "small.trace";
const FIRST_TRACE = "a 0 24\na 1 100\nf 0\na 2 16\nf 1\nf 2\n";
const MEGABYTE = 1e6;

const DOING = new Map([
  ["--check", "Checking"], ["--view", "Drawing the heap"], ["--shrink", "Cutting the trace down"],
]);
const OUTPUTS = new Map([["--view", HEAP_PAGE], ["--shrink", SMALL_TRACE]]);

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
  private smallTrace = "";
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

  private showOutcome(outcome: Outcome, snapshot: Snapshot): void {
    const { editor } = this.work;
    const json = outcome.files[RESULT];
    const result = json !== undefined ? (JSON.parse(json) as Result) : undefined;
    this.reported = snapshot;
    this.smallTrace = outcome.files[SMALL_TRACE] ?? this.smallTrace;
    showTab("report");
    showReport(outcome.printed, result, {
      goTo: (line) => editor.goTo(snapshot, line),
      run: (words) => void this.run(words),
    });
    const marks = result !== undefined ? marksIn(result) : [];
    editor.mark(snapshot, marks);
    if (marks[0]?.severity === "error") {
      editor.reveal(snapshot, marks[0].line);
    }
    if (result?.explained !== undefined) {
      chooseTrace(result.explained);
    }
    this.noteIfStale();
  }

  private showDrawing(outcome: Outcome, snapshot: Snapshot, name: string): void {
    const goTo = (line: number) => this.work.editor.goTo(snapshot, line);
    const page = outcome.files[HEAP_PAGE];
    this.drawn = snapshot;
    chooseTrace(name);
    showTab("heap");
    if (page !== undefined) {
      showHeap(page, goTo);
    } else {
      showNoHeap(outcome.printed, goTo);
    }
    say(page !== undefined ? `This is the heap of ${name}.` : "There is no heap to show.");
  }

  private async runAndShow(words: string[]): Promise<void> {
    const { editor } = this.work;
    const snapshot = editor.snapshot([this.reported, this.drawn]);
    const { code } = editor;
    const out = OUTPUTS.get(words[0] ?? "");
    this.work.keep(code, "Before a run");
    const outcome = await this.runner.run({
      words: [...words, "--json", RESULT, ...(out !== undefined ? ["--out", out] : [])],
      files: { "mm.c": code, [OWN_TRACE]: this.ownTrace.value, [SMALL_TRACE]: this.smallTrace },
      wanted: [RESULT, HEAP_PAGE, SMALL_TRACE],
    });
    if (out === HEAP_PAGE) {
      this.showDrawing(outcome, snapshot, words[words.indexOf("--trace") + 1] ?? "");
      return;
    }
    this.showOutcome(outcome, snapshot);
    const verdict = verdictLine(outcome.printed).replace(/ Next: .*/, "");
    say(verdict || "Done.");
    if (!words.includes("--trace")) {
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
