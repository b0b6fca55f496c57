// node mdriver.mjs: mdriver in a terminal, on any system that has Node.js.
import { readdirSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { setFlagsFromString } from "node:v8";

import type { Program } from "./judge/emscripten";
import { loadKit } from "./judge/kit";
import { GRADER_FAILED, runMdriver } from "./judge/mdriver";

const OLDEST_NODE = 18;
const JUDGES_OWN_FOLDERS = ["dev", "proc", ".kit"];

const here = process.cwd();
const root = path.parse(here).root;

function withSlashes(name: string): string {
  return name.split(path.sep).join("/");
}

/** The judge knows only Linux's paths. On Windows, it sees the current drive as "/". */
function forTheJudge(word: string): string {
  const isWindows = path.sep === "\\";
  return isWindows ? withSlashes(word.replace(/(?<=^|=)[a-z]:(?=[\\/])/i, "")) : word;
}

function isFolder(name: string): boolean {
  try {
    return statSync(name).isDirectory();
  } catch {
    return false; // We may not look at it.
  }
}

/** The judge's own root cannot be replaced, so each folder under it is. */
function showRealFiles({ FS, NODEFS }: Program): void {
  for (const name of readdirSync(root)) {
    if (!JUDGES_OWN_FOLDERS.includes(name) && isFolder(root + name)) {
      FS.mkdirTree(`/${name}`);
      FS.mount(NODEFS, { root: root + name + path.sep }, `/${name}`);
    }
  }
  FS.chdir(`/${withSlashes(path.relative(root, here))}`);
}

/** For the commands that a report suggests. */
function ownCommand(): string {
  const script = process.argv[1] ?? "mdriver.mjs";
  const nearby = path.relative(here, script);
  const shorter = withSlashes(nearby.length < script.length ? nearby : script);
  return /^[\w./:-]+$/.test(shorter) ? `node ${shorter}` : `node "${shorter}"`;
}

async function main(): Promise<number> {
  if (parseInt(process.versions.node) < OLDEST_NODE) {
    throw new Error(`this needs Node.js ${OLDEST_NODE} or later`);
  }
  // One run is too short to gain from optimising most of the compiler. This saves a third.
  setFlagsFromString("--wasm-tiering-budget=100000000");
  const addressOf = (name: string) => new URL(name, import.meta.url).href;
  const read = async (name: string) => new Blob([await readFile(new URL(addressOf(name)))]);
  const { status } = await runMdriver(await loadKit({ read, addressOf }), {
    words: process.argv.slice(2).map(forTheJudge),
    environment: {
      MDRIVER_COMMAND: ownCommand(),
      MDRIVER_HAS_TERMINAL: process.stdout.isTTY && process.stdout.hasColors() ? "yes" : "",
      MM_SEED: process.env.MM_SEED ?? "",
    },
    prepare: showRealFiles,
    print: (line) => console.log("%s", line),
    printError: (line) => console.error("%s", line),
  });
  return status;
}

const status = await main().catch((problem: Error) => {
  console.error(`error: ${problem.message}`);
  return GRADER_FAILED;
});

// Node.js would otherwise go on optimising the compiler for some seconds.
process.stderr.write("", () => process.stdout.write("", () => process.exit(status)));
