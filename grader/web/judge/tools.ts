// Runs clang, the linker and addr2line on a folder of the judge's.
import type { Tree } from "@yowasp/clang";

import type { Files } from "./emscripten";
import type { Kit } from "./kit";

/** As EngineResult, in wasm/host/engine.h. */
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

export function runTool(
  { clang }: Kit, files: Files, folder: string, words: string[],
): { result: Result; printed: Uint8Array } {
  const pieces: Uint8Array[] = [];
  const keep = (bytes: Uint8Array | null) => pieces.push(new Uint8Array(bytes ?? []));
  const [program, ...rest] = words;
  const run = clang.commands[program as keyof typeof clang.commands];
  const before = readFolder(files, folder);
  try {
    const options = { stdout: keep, stderr: keep, synchronously: true, decodeASCII: false };
    for (const [name, contents] of Object.entries(run(rest, before, options) as Tree)) {
      if (contents instanceof Uint8Array && contents !== before[name]) {
        files.writeFile(`${folder}/${name}`, contents);
      }
    }
    return { result: Result.Succeeded, printed: joined(pieces) };
  } catch (problem) {
    if (problem instanceof clang.Exit) {
      return { result: Result.Failed, printed: joined(pieces) };
    }
    keep(new TextEncoder().encode(String(problem)));
    return { result: Result.Broke, printed: joined(pieces) };
  }
}
