// The page gives the answers that the command line gives.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { splitArguments } from "../src/host/arguments";
import { pageTest, run, saved, see, write } from "./playground";

function lampc(words: string[], input?: string): string {
  return execFileSync(process.env.LAMPC ?? "lampc", words, { input, encoding: "utf8" });
}

void test("the page is at most 1.5 MB compressed", (context) => {
  const paths = readdirSync("dist", { recursive: true, encoding: "utf8" });
  const files = paths.filter((path) => path.includes("."));
  const sizes = files.map((path) => gzipSync(readFileSync(`dist/${path}`)).length);
  const size = sizes.reduce((sum, next) => sum + next);
  context.diagnostic(`${size} bytes`);
  assert(size <= 1_500_000);
});

void test("arguments are cut at commas and spaces", () => {
  assert.deepEqual(splitArguments(" 1  (2, 3) 'a 'b (4, 5) 'c, 6 \"'d\" \"7\""), [
    "1",
    "(2, 3)",
    "'a 'b (4, 5)",
    "'c",
    "6",
    "'d",
    "7",
  ]);
});

pageTest("every example gives what lampc eval gives", async (page) => {
  const names = readdirSync("../examples");
  assert(names.length > 10);
  for (const name of names) {
    await page.selectOption("#examples", name);
    const values = splitArguments(await page.inputValue("#arguments"));
    assert.equal(await run(page), lampc(["eval", `../examples/${name}`, ...values]), name);
    await see(page, "#run-status", "as compiled code");
    await see(page, "#problems", "No problems.");
    await page.locator(".tok-keyword").first().waitFor();
  }
});

pageTest(
  "output appears as it is printed, once, and stays when the run is stopped",
  async (page) => {
    await page.fill("#name", "p.stlc");
    const loop = "letrec loop : Nat -> Nat = lambda n:Nat. loop (succ (pred n)) in loop 1";
    await write(page, `1;;\nsucc 18446744073709551615;;\n${loop};;`);
    await page.fill("#arguments", "");
    await page.click("#run");
    const printed = /^- : Nat = 1\n- : Nat = 18446744073709551616\n$/;
    await see(page, "#result", printed);
    await see(page, "#run-status", "Running…");
    await page.click("#stop");
    await see(page, "#run-status", "Stopped.");
    await see(page, "#result", printed);
  },
);

pageTest("errors are shown as one types, and when a run fails", async (page) => {
  await write(page, "main: Nat = 0 # 😀\n  + (True)");
  await see(page, "#problems", "2:5 error expected `Nat`, found `Bool`");
  assert.equal(await page.textContent(".cm-lintRange-error"), "(True)");
  await write(page, 'concat "😀" zero;;');
  await see(page, "#language", "stlc (auto)");
  await see(page, ".cm-lintRange-error", /^zero$/);
  await write(page, "main: Nat -> Nat = \\n. 1 / n");
  assert.match(await run(page, "0"), /:1:26: error: division by zero/);
  assert.match(await run(page, "True"), /Nat/);
  await see(page, "#run-status", "Failed to read the arguments.");
  await see(page, "#problems", "No problems.");
  await page.check("#strict");
  await see(page, "#problems", "`/` is not part of the course's LAMP");
  assert.match(await run(page), /refused by --strict/);
  await see(page, "#run-status", "Failed to compile.");
  assert.equal(await page.textContent("#result mark"), "/");
});

pageTest("a result that depends on the edition of lambda-plus says which it is", async (page) => {
  await page.fill("#name", "p.lp");
  await write(page, "1 < 2");
  assert.match(await run(page, ""), /^1\nnote: this is read as the 2022 edition/);
  await page.selectOption("#language", "lambda-plus-2026");
  assert.equal(await run(page), "true\n");
  await page.selectOption("#language", "auto");
  await write(page, "1 + 2");
  assert.equal(await run(page), "3\n");
});

pageTest("a derivation can be zoomed and saved", async (page) => {
  const source = "main: Bool = let x = 1 in x < 2 && True";
  await write(page, source);
  await page.fill("#arguments", "");
  await page.getByRole("tab", { name: "Derivation" }).click();
  await page.locator("#picture[width]").waitFor();
  const width = async () => Number(await page.getAttribute("#picture", "width"));
  const before = await width();
  await page.click("#zoom-in");
  assert((await width()) > before && before > 100);
  assert.deepEqual(await saved(page, "#save-svg"), [
    "tour-evaluation.svg",
    lampc(["derive", "--format=svg", "-"], source),
  ]);
  await page.selectOption("#judgments", "typing");
  assert.deepEqual(await saved(page, "#save-latex"), [
    "tour-typing.tex",
    lampc(["derive", "--typing", "--format=latex", "-"], source),
  ]);
});

pageTest("a derivation is of the call, and keeps its zoom when it is redrawn", async (page) => {
  await page.getByRole("tab", { name: "Derivation" }).click();
  await page.locator("#picture[width]").waitFor();
  const values = splitArguments(await page.inputValue("#arguments"));
  const [, svg] = await saved(page, "#save-svg");
  assert.equal(svg, lampc(["derive", "--format=svg", "../examples/tour.lamp", ...values]));
  assert.match(svg, /⇒ .*cons \(11,/);

  await page.click("#zoom-in");
  const [width, address] = [
    await page.getAttribute("#picture", "width"),
    await page.getAttribute("#picture", "src"),
  ];
  await write(page, readFileSync("../examples/tour.lamp", "utf8").replace("x + n", "n + x"));
  await page.locator(`#picture:not([src="${address ?? ""}"])`).waitFor();
  assert.equal(await page.getAttribute("#picture", "width"), width);

  await page.fill("#definition", "Map 1, 'nil");
  assert.match((await saved(page, "#save-svg"))[1], /Map 1 'nil ⇒/);
});

pageTest("output is marked once the program has changed", async (page) => {
  await run(page);
  assert(await page.isHidden("#stale"));
  await page.locator(".cm-content").pressSequentially("#");
  await see(page, "#stale", "has changed");
  await page.keyboard.press("Backspace");
  assert(await page.isHidden("#stale"));
});

pageTest("the 2026 lambda-plus is recognised, run and drawn", async (page) => {
  const source = "match $1 (1, 2 < 3) with | $1 p -> p.2 | $2 n -> false end";
  await page.fill("#name", "p.lp");
  await write(page, source);
  await see(page, "#language", "Lambda-plus 2026 (auto)");
  await see(page, ".tok-keyword", "match");
  assert.equal(await run(page, ""), "true\n");
  await page.getByRole("tab", { name: "Derivation" }).click();
  await page.locator("#picture[width]").waitFor();
  assert.deepEqual(await saved(page, "#save-svg"), [
    "p-evaluation.svg",
    lampc(["derive", "--format=svg", "-"], source),
  ]);
  await page.selectOption("#judgments", "typing");
  assert.deepEqual(await saved(page, "#save-latex"), [
    "p-typing.tex",
    lampc(["derive", "--typing", "--format=latex", "-"], source),
  ]);
});

pageTest("the stages, with and without a pass", async (page) => {
  const shows = async (...flags: string[]) => {
    const listing = lampc(["../examples/tour.lamp", ...flags]);
    await page.waitForFunction((wanted) => {
      const rows = document.querySelectorAll("#dump span:not(.removed)");
      return Array.from(rows, (row) => row.textContent).join("") === wanted;
    }, listing);
  };
  await page.getByRole("tab", { name: "Compiler" }).click();
  for (const stage of ["kernel", "anf", "machine", "ir"]) {
    await page.selectOption("#stage", stage);
    await shows("--emit", stage);
  }
  await page.getByLabel("reuse").uncheck();
  await page.getByLabel("tail-loops").uncheck();
  await shows("--emit", "ir", "--without", "reuse,tail-loops");
  await see(page, "#dump .removed", "rebuild 'cons");
  await see(page, "#dump .added", "construct 'cons");
  await see(page, "#dump span:not(.added, .removed)", "fun entry");
});

pageTest("the cursor in a definition marks its code, even where that is inlined", async (page) => {
  const marked = async () => (await page.locator("#dump .marked").allTextContents()).join("");
  await write(page, "def Double: Nat -> Nat =\n  \\n. n * 2\nmain: Nat -> Nat = \\n. Double n + 7");
  await page.getByRole("tab", { name: "Compiler" }).click();
  const stages = [
    { stage: "anf", sign: "| True:", sum: /\+ 7/ },
    { stage: "ir", sign: "with machine words", sum: /\+ 7/ },
    { stage: "machine", sign: "load64", sum: /add_or_trap \w+, 7/ },
  ];
  for (const { stage, sign, sum } of stages) {
    await page.selectOption("#stage", stage);
    await see(page, "#dump", sign);
    await page.locator(".cm-line").nth(1).click();
    await see(page, "#dump .marked", "n * 2");
    assert.doesNotMatch(await marked(), sum);
    await page.locator(".cm-line").nth(2).click();
    await see(page, "#dump .marked", sum);
    assert.doesNotMatch(await marked(), /\* 2/);
  }
});

pageTest("a program's text stays text", async (page) => {
  const markup = "<img src=x onerror=alert(1)><b>";
  await page.fill("#name", markup);
  await write(page, `"${markup}";;`);
  assert.equal(await run(page, ""), `- : String = "${markup}"\n`);
  await write(page, 'concat "a" "\ufeffb";;');
  assert.equal(await run(page), '- : String = "a\ufeffb"\n');
  await write(page, `# ${markup} www.example.org\ndef A: Nat = True # ${markup}\nmain: Nat = A`);
  assert((await run(page)).includes(markup));
  await page.locator(".tok-typeName").last().hover();
  await see(page, ".cm-lsp-hover-tooltip", markup);
  assert.equal(await page.locator("img[src=x], .cm-tooltip a").count(), 0);
});
