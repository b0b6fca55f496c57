// The editor, and the marks that a report puts in it.
import { indentWithTab } from "@codemirror/commands";
import { cpp } from "@codemirror/lang-cpp";
import { indentUnit, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { diff } from "@codemirror/merge";
import { ChangeSet, EditorState, Prec, RangeSet, type Text, Transaction } from "@codemirror/state";
import { keymap, type ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";

import { reveal } from "./dom";
import { Count, counts, currentLine, lineMarks, step } from "./line_marks";

export interface Mark {
  line: number;
  severity: "error" | "warning" | "info";
  message: string;
}

/** The code as it was checked, and what was typed since. So a report's lines can still be found. */
export interface Snapshot {
  text: Text;
  changes: ChangeSet;
}

export interface Listeners {
  /** Takes the code as it was before a large deletion in this tab. */
  deleting(code: string): void;
  /** Is told whether the change was made in this tab. */
  changed(isOwn: boolean): void;
}

const LARGE_DELETION = 100; // characters
const TAB_LEAVES_FOR_MS = 2000;

function letTabLeave(view: EditorView): boolean {
  view.setTabFocusMode(TAB_LEAVES_FOR_MS);
  return false;
}

const ownWays = Prec.highest([
  keymap.of([
    { key: "Mod-Enter", run: () => true }, // The page takes this key, for Check.
    // With text selected, Esc would only clear the selection.
    { key: "Escape", run: letTabLeave },
  ]),
  // A bracket that the editor adds is doubled when the student types it on a later line.
  EditorState.languageData.of(() => [{ closeBrackets: { brackets: [] } }]),
]);

function lengthDeleted(changes: ChangeSet): number {
  let deleted = 0;
  changes.iterChangedRanges((from, to) => (deleted += to - from));
  return deleted;
}

export class Editor {
  private readonly view: EditorView;
  private snapshots: Snapshot[] = [];

  constructor(parent: HTMLElement, code: string, listeners: Listeners) {
    const listen = (update: ViewUpdate) => {
      if (!update.docChanged) {
        return;
      }
      const isOwn = !update.transactions.some((one) => one.annotation(Transaction.remote));
      if (isOwn && lengthDeleted(update.changes) >= LARGE_DELETION) {
        listeners.deleting(update.startState.doc.toString());
      }
      this.snapshots.forEach((one) => (one.changes = one.changes.compose(update.changes)));
      listeners.changed(isOwn);
    };
    this.view = new EditorView({
      parent,
      doc: code,
      extensions: [
        basicSetup,
        cpp(),
        indentUnit.of("    "),
        syntaxHighlighting(classHighlighter),
        lintGutter(),
        lineMarks,
        keymap.of([indentWithTab]),
        ownWays,
        EditorView.contentAttributes.of({ "aria-label": "mm.c" }),
        EditorView.updateListener.of(listen),
      ],
    });
  }

  get code(): string {
    return this.view.state.doc.toString();
  }

  /** Changes only what differs, so that the cursor, the marks and this tab's undo stay right. */
  replace(text: string, isOwn: boolean): void {
    const code = this.view.state.toText(text).toString();
    const changes = diff(this.code, code, { scanLimit: 500 }).map(
      (one) => ({ from: one.fromA, to: one.toA, insert: code.slice(one.fromB, one.toB) }));
    const annotations = [Transaction.remote.of(!isOwn), Transaction.addToHistory.of(isOwn)];
    this.view.dispatch({ changes, annotations });
  }

  /** `inUse` are the earlier ones that are still needed. */
  snapshot(inUse: (Snapshot | undefined)[]): Snapshot {
    const { doc } = this.view.state;
    const taken = { text: doc, changes: ChangeSet.empty(doc.length) };
    this.snapshots = [...this.snapshots.filter((one) => inUse.includes(one)), taken];
    return taken;
  }

  hasChangedSince(snapshot: Snapshot): boolean {
    return !snapshot.text.eq(this.view.state.doc);
  }

  /** Where the code of that line is now. */
  private rangeOf({ text, changes }: Snapshot, number: number): { from: number; to: number } {
    const then = text.line(Math.max(1, Math.min(number, text.lines)));
    const now = this.view.state.doc.lineAt(changes.mapPos(then.from, 1));
    return { from: now.to - now.text.trimStart().length, to: now.to };
  }

  mark(snapshot: Snapshot, marks: Mark[]): void {
    const placed = marks.map((mark) => ({ ...mark, ...this.rangeOf(snapshot, mark.line) }));
    this.view.dispatch(setDiagnostics(this.view.state, placed));
  }

  private startOf(snapshot: Snapshot, line: number): number {
    return this.view.state.doc.lineAt(this.rangeOf(snapshot, line).from).from;
  }

  /** Marks the line that the viewer is at. 0 marks none. */
  showStep(snapshot: Snapshot, line: number): void {
    const lines = line > 0 ? [currentLine.range(this.startOf(snapshot, line))] : [];
    this.view.dispatch({ effects: step.replace.of(RangeSet.of(lines)) });
    if (line > 0) {
      this.reveal(snapshot, line);
    }
  }

  showCounts(snapshot: Snapshot, lines: { line: number; count: number }[]): void {
    const placed = lines.map(
      ({ line, count }) => new Count(count).range(this.startOf(snapshot, line)));
    this.view.dispatch({ effects: counts.replace.of(RangeSet.of(placed, true)) });
    this.view.dom.parentElement?.classList.toggle("has-counts", lines.length > 0);
  }

  reveal(snapshot: Snapshot, line: number): void {
    const { top, height } = this.view.lineBlockAt(this.startOf(snapshot, line));
    reveal(this.view.scrollDOM, { offsetTop: top, offsetHeight: 2 * height });
    this.view.scrollDOM.scrollLeft = 0;
  }

  goTo(snapshot: Snapshot, line: number): void {
    const { from } = this.rangeOf(snapshot, line);
    this.view.dispatch({
      selection: { anchor: from },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.view.focus();
  }
}
