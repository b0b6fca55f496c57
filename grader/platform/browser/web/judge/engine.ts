// The other side of platform/browser/common/host/engine.h. It runs what the judge gives it, and
// decides nothing.
import type { Files } from "./emscripten";
import type { Kit } from "./kit";
import { Result, runTool } from "./tools";

/** The judge that is running. */
export interface Judge {
  exports: WebAssembly.Exports;
  files: Files;
}

/** Firefox has an error of its own for this. */
function isOutOfStack(problem: unknown): boolean {
  return problem instanceof RangeError || (problem as Error | null)?.name === "InternalError";
}

/** A worker gets the judge's memory and sandbox functions. Any other import is forbidden. */
function importsFor(module: WebAssembly.Module, { exports }: Judge): WebAssembly.Imports {
  // These have no prototype, so any name is safe as a key.
  const imports: WebAssembly.Imports = Object.create(null);
  const forbid = exports.sandbox_forbid as (index: number) => never;
  WebAssembly.Module.imports(module).forEach(({ module: from, name, kind }, index) => {
    const offered = from === "sandbox" ? exports[`sandbox_${name}`] : undefined;
    const value = kind === "memory" ? exports.memory : offered ?? (() => forbid(index));
    const group: Record<string, unknown> = (imports[from] ??= Object.create(null));
    group[name] = value;
  });
  return imports;
}

/** Returns its number in the list, or -1 if it cannot be made. */
function addTo<Item>(list: Item[], make: () => Item): number {
  try {
    return list.push(make()) - 1;
  } catch {
    return -1;
  }
}

export function engineFor(kit: Kit, judge: () => Judge): WebAssembly.ModuleImports {
  const modules: WebAssembly.Module[] = [];
  const instances: (WebAssembly.Instance | undefined)[] = [];
  const decoder = new TextDecoder();

  const memoryFrom = (address: bigint) =>
    new Uint8Array((judge().exports.memory as WebAssembly.Memory).buffer, Number(address));
  const bytesAt = (address: bigint, length: bigint) => memoryFrom(address).slice(0, Number(length));
  const stringAt = (address: bigint) =>
    decoder.decode(bytesAt(address, BigInt(memoryFrom(address).indexOf(0))));

  return {
    runTool(folder: bigint, words: bigint, length: bigint): Result {
      const command = decoder.decode(bytesAt(words, length - 1n)).split("\0");
      return runTool(kit, judge().files, stringAt(folder), command);
    },

    compile: (module: bigint, length: bigint) =>
      addTo(modules, () => new WebAssembly.Module(bytesAt(module, length))),

    instantiate: (number: number) => addTo(instances, () => {
      const module = modules[number] as WebAssembly.Module;
      return new WebAssembly.Instance(module, importsFor(module, judge()));
    }),

    call(instance: number, name: bigint): Result {
      try {
        (instances[instance]?.exports[stringAt(name)] as () => void)();
        return Result.Succeeded;
      } catch (problem) {
        if (problem instanceof WebAssembly.RuntimeError) {
          return Result.Failed;
        }
        return isOutOfStack(problem) ? Result.OutOfStack : Result.Broke;
      }
    },

    drop(instance: number): void {
      instances[instance] = undefined;
    },
  };
}
