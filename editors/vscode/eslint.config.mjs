import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "server"] },
  js.configs.recommended,
  { files: ["**/*.mjs", "media/*.js"], rules: { "no-undef": "off" } },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    // The API's `Disposable` is a class, yet its own objects only have the method.
    rules: { "@typescript-eslint/no-unsafe-class-instance-assignment": "off" },
  },
);
