// The editor, and the marks that a report puts in it.
import { indentWithTab } from "@codemirror/commands";
import { cpp } from "@codemirror/lang-cpp";
import { indentUnit, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { Annotation, ChangeSet, Prec, type Text } from "@codemirror/state";
import { keymap, type ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";

export interface Mark {
  line: number;
  severity: "error" | "warning";
  message: string;
}

/** The code as it was checked, and what was typed since. So a report's lines can still be found. */
export interface Snapshot {
  text: Text;
  changes: ChangeSet;
}

const isFromElsewhere = Annotation.define<boolean>();

export class Editor {
  private readonly view: EditorView;
  private snapshots: Snapshot[] = [];

  /** `onChange` is told whether the change was made in this tab. */
  constructor(parent: HTMLElement, code: string, onChange: (isOwn: boolean) => void) {
    const listen = (update: ViewUpdate) => {
      if (update.docChanged) {
        this.snapshots.forEach((one) => (one.changes = one.changes.compose(update.changes)));
        onChange(!update.transactions.some((one) => one.annotation(isFromElsewhere)));
      }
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
        EditorView.lineWrapping,
        keymap.of([indentWithTab]),
        // The page takes this key, for Check.
        Prec.highest(keymap.of([{ key: "Mod-Enter", run: () => true }])),
        EditorView.contentAttributes.of({ "aria-label": "mm.c" }),
        EditorView.updateListener.of(listen),
      ],
    });
  }

  get code(): string {
    return this.view.state.doc.toString();
  }

  /** Changes only the part that differs, so that the cursor and the marks stay where they are. */
  replace(text: string, isOwn: boolean): void {
    const old = this.code;
    const code = this.view.state.toText(text).toString();
    const most = Math.min(old.length, code.length);
    let start = 0;
    while (start < most && old[start] === code[start]) {
      start++;
    }
    let end = 0;
    while (end < most - start && old.at(-1 - end) === code.at(-1 - end)) {
      end++;
    }
    this.view.dispatch({
      changes: { from: start, to: old.length - end, insert: code.slice(start, code.length - end) },
      annotations: isFromElsewhere.of(!isOwn),
    });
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

  reveal(snapshot: Snapshot, line: number): void {
    const { from } = this.rangeOf(snapshot, line);
    if (!this.isOnScreen(from)) {
      this.view.dispatch({ effects: EditorView.scrollIntoView(from, { y: "center" }) });
    }
  }

  private isOnScreen(position: number): boolean {
    const { top, bottom } = this.view.lineBlockAt(position);
    const { scrollTop, clientHeight } = this.view.scrollDOM;
    return top >= scrollTop && bottom <= scrollTop + clientHeight;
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
