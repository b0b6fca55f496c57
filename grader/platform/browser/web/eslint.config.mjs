import eslint from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  eslint.configs.recommended,
  ...typescript.configs.strict,
  { rules: { "max-len": ["error", 100], semi: "error", eqeqeq: "error" } },
  { files: ["tests/*"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
