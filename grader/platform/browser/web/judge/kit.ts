// Loads what every run of mdriver needs: the judge, the compiler and the course's files.
import { type ParsedTarFileItem, parseTar } from "nanotar";

import type * as Clang from "./clang";
import type { StartProgram } from "./emscripten";

export const KIT_FOLDER = "/.kit";

export interface Kit {
  judge: WebAssembly.Module;
  startJudge: StartProgram;
  clang: typeof Clang;
  files: ParsedTarFileItem[];
}

export interface Source {
  /** Gives one of the site's packed files, such as "judge.wasm.gz". */
  read(name: string): Promise<Blob>;
  /** Of one of the site's scripts. */
  addressOf(name: string): string;
}

/** Some web servers have the browser unpack a .gz file already. */
async function unpack(source: Source, name: string): Promise<Response> {
  const packed = await source.read(`${name}.gz`);
  const [first, second] = new Uint8Array(await packed.slice(0, 2).arrayBuffer());
  const isPacked = first === 0x1f && second === 0x8b;
  const bytes = isPacked ? packed.stream().pipeThrough(new DecompressionStream("gzip")) : packed;
  return new Response(bytes, { headers: { "Content-Type": "application/wasm" } });
}

async function loadClang(source: Source): Promise<typeof Clang> {
  const fetchKitFile = (url: URL) => unpack(source, url.pathname.slice(1));
  Object.assign(globalThis, { fetchKitFile });
  const clang = (await import(source.addressOf("clang.js"))) as typeof Clang;
  await clang.runLLVM(undefined, {}, { fetchProgress: () => undefined });
  return clang;
}

export async function loadKit(source: Source): Promise<Kit> {
  const [judge, script, clang, archive] = await Promise.all([
    WebAssembly.compileStreaming(unpack(source, "judge.wasm")),
    import(source.addressOf("judge.js")) as Promise<{ default: StartProgram }>,
    loadClang(source),
    unpack(source, "kit.tar").then((response) => response.arrayBuffer()),
  ]);
  return { judge, startJudge: script.default, clang, files: parseTar(archive) };
}
