// The student's mm.c: saving it, opening and downloading it, and bringing back earlier versions.
import { button, byId, element, onPress } from "./dom";
import { Editor } from "./editor";
import { keepVersion, readFile, type Version, versions, watchFile, writeFile } from "./storage";

const FILE = "mm.c";
const LARGEST_FILE = 1 << 20;

/** Editors on Windows may save UTF-16, or Latin letters that are no UTF-8. */
function decode(bytes: Uint8Array): string {
  const mark = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return new TextDecoder(mark ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export class Work {
  readonly editor: Editor;
  /** What this tab last read from the storage, or wrote there. */
  private stored = readFile(FILE);

  constructor(skeleton: string, private readonly say: (words: string) => void, onEdit: () => void) {
    this.editor = new Editor(byId("editor"), this.stored ?? skeleton, (isOwn) => {
      if (isOwn) {
        this.save();
      }
      onEdit();
    });
    watchFile(FILE, (code) => this.takeFromOtherTab(code));
    addEventListener("beforeunload", (event) => {
      if (!byId("unsaved").hidden) {
        event.preventDefault();
      }
    });
    onPress("download", () => this.download());
    onPress("open", () => byId("file").click());
    byId("file").addEventListener("change", () => void this.open(byId<HTMLInputElement>("file")));
    onPress("versions", () => this.showVersions());
    onPress("close-history", () => byId<HTMLDialogElement>("history").close());
    onPress("restart", () => this.replace(skeleton, "the skeleton"));
  }

  private save(): void {
    const found = readFile(FILE);
    if (found !== null && found !== this.stored) {
      keepVersion(found, "From another tab"); // This tab has slept through that change.
    }
    const isSaved = writeFile(FILE, this.editor.code);
    this.stored = isSaved ? this.editor.code : found;
    byId("unsaved").hidden = isSaved;
  }

  private takeFromOtherTab(code: string): void {
    if (byId("unsaved").hidden) {
      this.stored = code;
      this.editor.replace(code, false);
    }
  }

  private replace(code: string, what: string): void {
    byId<HTMLDialogElement>("history").close();
    const isKept = keepVersion(this.editor.code, `Before you took ${what}`);
    this.editor.replace(code, true);
    const oldCode = isKept ? "Your old code is under Versions." : "Ctrl+Z brings back your code.";
    this.say(`This is now ${what}. ${oldCode}`);
  }

  private async open(input: HTMLInputElement): Promise<void> {
    const file = input.files?.[0];
    if (file === undefined) {
      return;
    }
    const code = file.size <= LARGEST_FILE ? decode(new Uint8Array(await file.arrayBuffer())) : "";
    input.value = ""; // So that the same file can be opened again.
    if (code.trim() === "" || code.includes("\0") || code.startsWith("%PDF")) {
      this.say(`${file.name} was not opened. It is empty, too large, or no C source.`);
    } else {
      this.replace(code, `the file ${file.name}`);
    }
  }

  download(): void {
    const link = element("a");
    link.href = URL.createObjectURL(new Blob([this.editor.code], { type: "text/x-c" }));
    link.download = FILE;
    link.click();
    this.say("mm.c is in your downloads.");
  }

  private rowFor({ time, label, code }: Version): HTMLElement {
    const when = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const restore = button("Bring back", () => this.replace(code, `the version of ${when}`));
    restore.disabled = code === this.editor.code;
    return element("li", element("span", element("b", when), element("br"), label), restore);
  }

  private showVersions(): void {
    const dialog = byId<HTMLDialogElement>("history");
    dialog.querySelector("ul")?.replaceChildren(...versions().map((one) => this.rowFor(one)));
    dialog.showModal();
  }
}
