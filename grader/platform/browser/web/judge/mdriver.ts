// One run of mdriver. Each has a new instance of the judge, as each has a new process on Linux.
import type { Files, Program } from "./emscripten";
import { engineFor } from "./engine";
import { type Kit, KIT_FOLDER } from "./kit";

export const GRADER_FAILED = 2;

export interface Run {
  words: string[];
  environment: Record<string, string>;
  /** Puts the user's files in place, and goes to their folder. */
  prepare(program: Program): void;
  print(line: string): void;
  printError(line: string): void;
}

function addKitFiles(kit: Kit, files: Files): void {
  for (const { name, data } of kit.files) {
    const path = `${KIT_FOLDER}/${name}`;
    files.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    files.writeFile(path, data ?? "");
  }
}

export async function runMdriver(kit: Kit, run: Run): Promise<{ status: number; files: Files }> {
  let exports: WebAssembly.Exports = {};
  const engine = engineFor(kit, () => ({ exports, files: program.FS }));
  const program: Program = await kit.startJudge({
    print: run.print,
    printErr: run.printError,
    preRun: [(starting) => Object.assign(starting.ENV, run.environment)],
    instantiateWasm(imports, receive) {
      const instance = new WebAssembly.Instance(kit.judge, { ...imports, engine });
      exports = instance.exports;
      receive(instance);
    },
  });
  addKitFiles(kit, program.FS);
  run.prepare(program);
  try {
    return { status: program.callMain([...run.words]), files: program.FS };
  } catch (problem) {
    run.printError(`error: the grader itself crashed (${String(problem)}). That is a fault of ` +
      "the kit or the machine, and not of your code.");
    return { status: GRADER_FAILED, files: program.FS };
  }
}
