// Bundled alone, so that it fetches its files through globalThis.fetchKitFile.
export { commands, Exit, runLLVM } from "@yowasp/clang";
