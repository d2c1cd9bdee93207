import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "wasm"] },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    rules: { "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }] },
    languageOptions: { parserOptions: { projectService: true } },
  },
);
