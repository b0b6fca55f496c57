// Runs clang and the linker on a folder of the judge's.
import type { Tree } from "@yowasp/clang";

import type { Files } from "./emscripten";
import type { Kit } from "./kit";

/** As EngineResult, in platform/browser/common/host/engine.h. */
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

function joined(pieces: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** By clang's command line, that of its compiler proper. Asking for it takes a run of its own. */
const compilerCommands = new Map<string, string[]>();

function withoutDriver({ clang }: Kit, words: string[], tree: Tree): string[] {
  if (words[0] !== "clang" || !words.includes("-c")) {
    return words;
  }
  const key = JSON.stringify(words);
  if (!compilerCommands.has(key)) {
    const pieces: Uint8Array[] = [];
    const keep = (bytes: Uint8Array | null) => pieces.push(new Uint8Array(bytes ?? []));
    clang.runLLVM([...words, "-###"], tree, { stderr: keep, synchronously: true });
    const said = new TextDecoder().decode(joined(pieces));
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

export function runTool(
  kit: Kit, files: Files, folder: string, words: string[],
): { result: Result; printed: Uint8Array } {
  const pieces: Uint8Array[] = [];
  const keep = (bytes: Uint8Array | null) => pieces.push(new Uint8Array(bytes ?? []));
  const before = readFolder(files, folder);
  try {
    const options = { stdout: keep, stderr: keep, synchronously: true, decodeASCII: false };
    const after = kit.clang.runLLVM(withoutDriver(kit, words, before), before, options) as Tree;
    for (const [name, contents] of Object.entries(after)) {
      if (contents instanceof Uint8Array && contents !== before[name]) {
        files.writeFile(`${folder}/${name}`, contents);
      }
    }
    return { result: Result.Succeeded, printed: joined(pieces) };
  } catch (problem) {
    if (problem instanceof kit.clang.Exit) {
      return { result: Result.Failed, printed: joined(pieces) };
    }
    keep(new TextEncoder().encode(String(problem)));
    return { result: Result.Broke, printed: joined(pieces) };
  }
}
