// The student's mm.c: saving it, opening a file in its place, and handing it in.
import { byId, element } from "./dom";
import { Editor } from "./editor";
import { closeNotice, say, showNotice } from "./notices";
import { keepVersion, readFile, watchFile, writeFile } from "./storage";
import { setUpVersions } from "./versions";

const FILE = "mm.c";
const LARGEST_FILE = 1 << 20;
const DEFINES_MALLOC = /\b(?:mm_)?malloc\s*\([^;{}()]*\)(?:\s|\/\/[^\n]*\n|\/\*[^]*?\*\/)*\{/;

const HANDING_IN = "Your browser was asked to save mm.c. If an older one is in that folder, the " +
  "new one gets a name like mm (1).c. Hand in the newest, under the name mm.c. ";
const IN_A_FRAME = "This page is inside another, which may block downloads. If no file arrives, " +
  "copy all of your code from the editor, and save it as mm.c.";

/** The names of the files whose last change could not be saved. */
const unsaved = new Set<string>();
let askedToPersist: Promise<boolean> | undefined;

/** Returns whether it worked. If not, a notice says so until it does. */
export function saveOrWarn(name: string, text: string): boolean {
  askedToPersist ??= navigator.storage?.persist(); // Or it may clear the work, to make room.
  if (writeFile(name, text)) {
    unsaved.delete(name);
  } else {
    unsaved.add(name);
  }
  closeNotice("unsaved");
  if (unsaved.size > 0) {
    showNotice("unsaved", [`This browser cannot save ${[...unsaved].join(" or ")}. Download or ` +
      "copy your work before you leave this page."]);
  }
  return !unsaved.has(name);
}

/** Throws an error that says why, unless the file is an allocator. */
async function codeIn(file: File): Promise<string> {
  if (file.size > LARGEST_FILE) {
    throw new Error("It is too large for an mm.c.");
  }
  const bytes = await file.arrayBuffer();
  let code: string;
  try {
    code = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new Error("It is not UTF-8 text. In your editor, use Save As with the encoding UTF-8.");
  }
  if (!/\.(c|txt)$/i.test(file.name) || !DEFINES_MALLOC.test(code)) {
    throw new Error("It is no allocator, which is a .c file in UTF-8 that defines mm_malloc.");
  }
  return code;
}

export class Work {
  readonly editor: Editor;
  /** What this tab last read from the storage, or wrote there. */
  private stored = readFile(FILE);

  constructor(private readonly skeleton: string, onEdit: () => void) {
    this.editor = new Editor(byId("editor"), this.stored ?? skeleton, {
      deleting: (code) => this.keep(code, "Before a large deletion"),
      changed: (isOwn) => {
        if (isOwn) {
          this.save();
        }
        onEdit();
      },
    });
    watchFile(FILE, (code) => this.takeFromOtherTab(code));
    addEventListener("beforeunload", (event) => unsaved.size > 0 && event.preventDefault());
    byId("download").onclick = () => this.download();
    this.setUpOpening();
    setUpVersions(skeleton, () => this.editor.code, (code, what) => this.replace(code, what));
  }

  private setUpOpening(): void {
    const input = byId<HTMLInputElement>("file");
    byId("open").onclick = () => input.click();
    input.addEventListener("change", async () => {
      await this.open(input.files?.[0]);
      input.value = ""; // So that the same file can be opened again.
    });
    // This comes before the editor's own handler, which would splice the file into the code.
    for (const kind of ["dragover", "drop"] as const) {
      addEventListener(kind, (event) => {
        if (event.dataTransfer?.types.includes("Files")) {
          event.preventDefault();
          event.stopPropagation();
          void this.open(kind === "drop" ? event.dataTransfer.files[0] : undefined);
        }
      }, { capture: true });
    }
  }

  /** The skeleton needs no version, since it can always be brought back. */
  keep(code: string, label: string): boolean {
    return code === this.skeleton || keepVersion(code, label);
  }

  save(): boolean {
    const found = readFile(FILE);
    if (found !== null && found !== this.stored) {
      this.keep(found, "From another tab"); // This tab has slept through that change.
    }
    const isSaved = saveOrWarn(FILE, this.editor.code);
    this.stored = isSaved ? this.editor.code : found;
    return isSaved;
  }

  private takeFromOtherTab(code: string): void {
    if (!unsaved.has(FILE)) {
      this.stored = code;
      this.editor.replace(code, false);
    }
  }

  private replace(code: string, what: string): void {
    const isSkeleton = this.editor.code === this.skeleton;
    const isKept = this.keep(this.editor.code, `Before you took ${what}`);
    this.editor.replace(code, true);
    const oldCode = isKept ? "Your old code is under Versions." : "Ctrl+Z brings back your code.";
    say(`This is now ${what}. ${isSkeleton ? "" : oldCode}`);
  }

  private async open(file: File | undefined): Promise<void> {
    try {
      if (file !== undefined) {
        this.replace(await codeIn(file), `the file ${file.name}`);
      }
    } catch (problem) {
      say(`${file?.name} was not opened. ${(problem as Error).message}`);
    }
  }

  private download(): void {
    const link = element("a");
    link.href = URL.createObjectURL(new Blob([this.editor.code], { type: "text/x-c" }));
    link.download = FILE;
    link.click();
    showNotice("handing-in", [HANDING_IN, window.parent !== window ? IN_A_FRAME : ""],
      () => undefined);
  }
}
