// Loads what every run of mdriver needs: the judge, the compiler and the course's files.
import { parseTar } from "nanotar";

import type * as Clang from "./clang";
import type { StartProgram } from "./emscripten";

export interface Kit {
  judge: WebAssembly.Module;
  startJudge: StartProgram;
  clang: typeof Clang;
  files: Map<string, Uint8Array>;
}

/** Gives one of the site's packed files, such as "judge.wasm.gz". */
type ReadPacked = (name: string) => Promise<Blob>;

export interface Source {
  read: ReadPacked;
  /** Of one of the site's scripts. */
  addressOf(name: string): string;
}

/** Some web servers have the browser unpack a .gz file already. */
async function unpack(read: ReadPacked, name: string): Promise<Response> {
  const packed = await read(`${name}.gz`);
  const [first, second] = new Uint8Array(await packed.slice(0, 2).arrayBuffer());
  const isPacked = first === 0x1f && second === 0x8b;
  const bytes = isPacked ? packed.stream().pipeThrough(new DecompressionStream("gzip")) : packed;
  return new Response(bytes, { headers: { "Content-Type": "application/wasm" } });
}

async function loadClang({ read, addressOf }: Source): Promise<typeof Clang> {
  const fetchKitFile = (url: URL) => unpack(read, url.pathname.slice(1));
  Object.assign(globalThis, { fetchKitFile });
  const clang = (await import(addressOf("clang.js"))) as typeof Clang;
  await clang.runLLVM(undefined, {}, { fetchProgress: () => undefined });
  return clang;
}

async function loadFiles(read: ReadPacked): Promise<Map<string, Uint8Array>> {
  const archive = await (await unpack(read, "kit.tar")).arrayBuffer();
  return new Map(parseTar(archive).map((file) => [file.name, file.data ?? new Uint8Array()]));
}

export async function loadKit(source: Source): Promise<Kit> {
  const { read, addressOf } = source;
  const [judge, script, clang, files] = await Promise.all([
    WebAssembly.compileStreaming(unpack(read, "judge.wasm")),
    import(addressOf("judge.js")) as Promise<{ default: StartProgram }>,
    loadClang(source),
    loadFiles(read),
  ]);
  return { judge, startJudge: script.default, clang, files };
}
