// Puts the page together in dist/, given the path of the WebAssembly module.

import { chmodSync, copyFileSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { build } from "esbuild";
import exampleArguments from "./example-arguments.json";

const module = process.argv[2];
if (module === undefined) {
  throw new Error("Run web/build, which calls this.");
}

const examples = readdirSync("../examples")
  .sort()
  .map((name) => ({
    name,
    text: readFileSync(`../examples/${name}`, "utf8"),
    arguments: (exampleArguments as Record<string, string>)[name] ?? "",
  }));

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: ["src/main.ts", "src/worker.ts", "src/style.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2022",
  define: { BUNDLED_EXAMPLES: JSON.stringify(examples) },
});
copyFileSync("src/index.html", "dist/index.html");
copyFileSync(module, "dist/lampc.wasm");

chmodSync("dist/lampc.wasm", 0o644);
