// Bundled alone, so that it fetches its files through globalThis.fetchKitFile.
export { Exit, runLLVM } from "@yowasp/clang";
