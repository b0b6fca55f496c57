// Runs clang and the linker on a folder of the judge's.
import type { Tree } from "@yowasp/clang";

import type { Files } from "./emscripten";
import { type Kit, KIT_FOLDER } from "./kit";

/** As TOOL_OUTPUT, in platform/browser/common/host/engine.h. */
const OUTPUT = `${KIT_FOLDER}/output`;

/** As EngineResult, in that file. */
export enum Result {
  Succeeded,
  Failed,
  OutOfStack,
  Broke,
}

function readFolder(files: Files, folder: string): Tree {
  const names = files.readdir(folder).filter((name) => name !== "." && name !== "..");
  return Object.fromEntries(names.map((name) => [name, files.readFile(`${folder}/${name}`)]));
}

/** By clang's command line, that of its compiler proper. Asking for it takes a run of its own. */
const compilerCommands = new Map<string, string[]>();

function withoutDriver({ clang }: Kit, words: string[], tree: Tree): string[] {
  if (words[0] !== "clang" || !words.includes("-c")) {
    return words;
  }
  const key = JSON.stringify(words);
  if (!compilerCommands.has(key)) {
    let said = "";
    const keep = (bytes: Uint8Array | null) =>
      (said += new TextDecoder().decode(bytes ?? undefined));
    clang.runLLVM([...words, "-###"], tree, { stderr: keep, synchronously: true });
    const line = /"-cc1".*/.exec(said);
    if (line === null) {
      throw new Error(said);
    }
    const quoted = [...line[0].matchAll(/"((?:[^"\\]|\\.)*)"/g)];
    const unquoted = quoted.map(([, word = ""]) => word.replace(/\\(.)/g, "$1"));
    compilerCommands.set(key, ["clang", ...unquoted]);
  }
  return compilerCommands.get(key) ?? words;
}

/** What it prints goes into the file OUTPUT. */
export function runTool(kit: Kit, files: Files, folder: string, words: string[]): Result {
  files.writeFile(OUTPUT, "");
  const keep = (text: Uint8Array | string | null) =>
    files.writeFile(OUTPUT, text ?? "", { flags: "a" });
  const before = readFolder(files, folder);
  try {
    const options = { stdout: keep, stderr: keep, synchronously: true, decodeASCII: false };
    const after = kit.clang.runLLVM(withoutDriver(kit, words, before), before, options) as Tree;
    for (const [name, contents] of Object.entries(after)) {
      if (contents instanceof Uint8Array && contents !== before[name]) {
        files.writeFile(`${folder}/${name}`, contents);
      }
    }
    return Result.Succeeded;
  } catch (problem) {
    if (problem instanceof kit.clang.Exit) {
      return Result.Failed;
    }
    keep(String(problem));
    return Result.Broke;
  }
}
