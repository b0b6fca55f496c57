// Shows what mdriver printed. The words are all the judge's: this only adds links and buttons.
import { button, byId, element, withLineLinks } from "./dom";
import type { Mark } from "./editor";

interface Place {
  file: string;
  line: number;
}

interface Failure {
  message: string;
  hint: string;
  source: Place | null;
  origins?: (Place & { name: string; value: string })[];
}

interface Test {
  name: string;
  failure: Failure | null;
}

interface Situation extends Test {
  title: string;
  label: string;
}

/** The part of the JSON result that the page uses. */
export interface Result {
  verdict: "pass" | "fail" | "rejected" | "error";
  failure: Failure | null;
  situations: Situation[];
  traces: Test[];
  checker?: { failure: Failure | null };
  explained?: string;
  compiler_output: string;
  line_counts: (Place & { count: number })[];
}

export interface Actions {
  goTo(line: number): void;
  /** Takes the words of a command that the report suggests. */
  run(words: string[]): void;
}

// A row may go on in further lines, which hold only names.
const SITUATION_ROWS = /^ {2}(?:pass|FAIL|to do|policy|wastes|unseen) {2}.*\n(?: {10}\w.*\n)*/gm;
const DIAGNOSTIC = /^mm\.c:(\d+):\d+: (?:fatal )?(error|warning): (.*)/gm;
const VERDICT = /^(PASS|FAIL|REJECTED|error)\b/;
const COMMAND = /\bmdriver((?: --(?:check|view|shrink))?(?: --trace [\w./-]+)?(?: --at \d+)?)$/;
const PRINTED_BY_THE_FILE = /^ +\|/;
const LABELS = new Map([["--check", "Check"], ["--view", "Show"], ["--shrink", "Cut down"]]);
const SIGNS: Record<string, string> = { pass: "\u2713", FAIL: "\u2717" };

/** The line that is blamed comes first. */
export function marksIn(result: Result): Mark[] {
  const found = result.compiler_output.matchAll(DIAGNOSTIC);
  const marks = [...found].map(([, line, severity, message]) =>
    ({ line: Number(line), severity, message }) as Mark);
  const tests = [...result.situations, ...result.traces];
  const explained = tests.find((test) => test.name === result.explained);
  const failure = explained?.failure ?? result.failure ?? result.checker?.failure;
  if (failure?.source?.file !== "mm.c") {
    return marks;
  }
  const { line } = failure.source;
  const others = marks.filter((mark) => mark.line !== line || mark.severity !== "error");
  const origins = (failure.origins ?? []).filter((origin) => origin.file === "mm.c").map(
    ({ line, name, value }): Mark => ({ line, severity: "info", message:
      name === "" ? `This test was ${value}.` : `This line makes ${name}: ${value}.` }));
  const message = `${failure.message}\n${failure.hint}`;
  return [{ line, severity: "error", message }, ...origins, ...others];
}

/** The line that sums it up. */
export function verdictLine(printed: string): string {
  return printed.split("\n").filter((line) => VERDICT.test(line)).at(-1) ?? "";
}

function commandButton(command: string, actions: Actions): HTMLElement {
  const words = command.split(" ").filter((word) => word !== "");
  const name = words.includes("--trace") ? words[words.indexOf("--trace") + 1] : "";
  const label = `${LABELS.get(words[0] ?? "") ?? "Grade"} ${name}`.trim();
  return button(label, () => actions.run(words));
}

function lineOf(text: string, actions: Actions): (Node | string)[] {
  const command = PRINTED_BY_THE_FILE.test(text) ? null : COMMAND.exec(text);
  const parts = withLineLinks(text.slice(0, command?.index), actions.goTo);
  if (command !== null) {
    parts.push(commandButton(command[1] ?? "", actions));
  }
  const verdict = VERDICT.exec(text);
  if (verdict === null) {
    return [...parts, "\n"];
  }
  const bold = element("b", ...parts);
  bold.className = verdict[0];
  return [bold, "\n"];
}

function chipFor(situation: Situation, actions: Actions): HTMLElement {
  const { label } = situation;
  const chip = button(`${SIGNS[label] ?? "\u25cb"} ${situation.name}`,
    () => actions.run(["--check", "--trace", situation.name]));
  chip.className = label.replace(" ", "-");
  chip.name = situation.name;
  chip.title = `${label}: ${situation.title}. Press to check it alone.`;
  chip.setAttribute("aria-label", `${situation.name}, ${chip.title}`);
  return chip;
}

/** Unless they are all that there are, the others stay as they were. */
export function showSituations(situations: Situation[], areAll: boolean, actions: Actions): void {
  const row = byId("situations");
  if (areAll) {
    row.replaceChildren(...situations.map((one) => chipFor(one, actions)));
  }
  situations.forEach((one) => row.children.namedItem(one.name)?.replaceWith(chipFor(one, actions)));
}

export function showReport(printed: string, actions: Actions): void {
  const text = printed.replace(SITUATION_ROWS, "").replace(/^\n+/, "").trimEnd();
  byId("printed").replaceChildren(...text.split("\n").flatMap((line) => lineOf(line, actions)));
  byId("report").scrollTop = 0;
}
