// The little that we use of what emscripten makes.

export interface Files {
  mkdirTree(path: string): void;
  mount(kind: unknown, options: { root: string }, path: string): void;
  chdir(path: string): void;
  readdir(path: string): string[];
  readFile(path: string): Uint8Array;
  writeFile(path: string, contents: Uint8Array | string, options?: { flags: "a" }): void;
}

export interface Program {
  FS: Files;
  NODEFS: unknown;
  ENV: Record<string, string>;
  callMain(words: string[]): number;
}

export interface Settings {
  print(line: string): void;
  printErr(line: string): void;
  preRun: ((program: Program) => void)[];
  instantiateWasm(
    imports: WebAssembly.Imports,
    receive: (instance: WebAssembly.Instance) => void,
  ): void;
}

export type StartProgram = (settings: Settings) => Promise<Program>;
