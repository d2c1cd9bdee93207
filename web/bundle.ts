// Puts the page together in dist/. web/build calls this.

import { createHash } from "node:crypto";
import { copyFileSync, cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import exampleArguments from "./example-arguments.json";

const examples = readdirSync("../examples")
  .sort()
  .map((name) => ({
    name,
    text: readFileSync(`../examples/${name}`, "utf8"),
    arguments: (exampleArguments as Record<string, string>)[name] ?? "",
  }));

const options = { bundle: true, minify: true, target: "es2022" };

/** A worker goes inside the page's script, so that starting one needs no network. */
async function workerSource(path: string): Promise<string> {
  const { outputFiles } = await build({ ...options, entryPoints: [path], write: false });
  return JSON.stringify(outputFiles[0]?.text);
}

/** It changes with the file, so that a browser never joins its copy of one release to another. */
function addressOf(file: string): string {
  const hash = createHash("sha256").update(readFileSync(`dist/${file}`));
  return `${file}?${hash.digest("hex").slice(0, 8)}`;
}

rmSync("dist", { recursive: true, force: true });
cpSync("../lessons", "dist/lessons", { recursive: true });
copyFileSync("wasm/target/lampc.wasm", "dist/lampc.wasm");
await build({
  ...options,
  entryPoints: ["src/main.ts", "src/style.css"],
  outdir: "dist",
  define: {
    BUNDLED_EXAMPLES: JSON.stringify(examples),
    LIBRARY_ADDRESS: JSON.stringify(addressOf("lampc.wasm")),
    WORKER_SOURCE: await workerSource("src/worker.ts"),
    LESSON_WORKER_SOURCE: await workerSource("src/lessons/worker.ts"),
  },
});
const page = readFileSync("src/index.html", "utf8");
writeFileSync("dist/index.html", page.replace(/(?<==")(?:main\.js|style\.css)/g, addressOf));
