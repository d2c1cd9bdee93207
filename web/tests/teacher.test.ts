// Lessons that a teacher has written, changed or broken.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { parseLesson, parseList } from "../src/lessons/markdown";
import { printedForm } from "../src/lessons/value";
import {
  allowLoggedErrors,
  editorText,
  pageTest,
  run,
  secondTab,
  see,
  site,
  visit,
  write,
} from "./playground";

const PROGRAM = "```lamp\nmain: Nat = 1\n```\n";
const FIRST = readFileSync("../lessons/01-numbers.md", "utf8");

function parse(markdown: string) {
  return parseLesson({ file: "a.md", title: "Listed" }, markdown);
}

function table(...rows: string[]): string {
  return ["| Arguments | Result |", "| --- | --- |", ...rows, ""].join("\n");
}

/** A new tab, as a reload would ask the server again in any case. */
async function nextVisit(page: Page, fragment = ""): Promise<Page> {
  const next = await page.context().newPage();
  await page.close();
  return visit(next, fragment);
}

void test("the list takes links as Markdown writes them", () => {
  const list = [
    "\ufeff 9.  [A](a.md), not [this](x.md)",
    '10) **[`B`](./b.md "Title")**',
    "1. [C](<week 1/c é.md>)",
    "2. [D](d%20d.md#top)",
    "3. [E][e]",
    "4. [Twice](a.md)",
    "5. [Elsewhere](https://example.org/x.md)",
    "6. [Outside](../x.md)",
    "7. Read [this](x.md)",
    "<!--\r\n8. [Not yet](x.md)\r\n-->",
    "\r\n[e]: e.md",
  ];
  assert.deepEqual(
    parseList(list.join("\r\n")).map(({ file, title }) => `${title}: ${file}`),
    ["A: a.md", "B: b.md", "C: week 1/c é.md", "D: d d.md", "E: e.md"],
  );
});

void test("a lesson needs neither a heading nor code", () => {
  const { title, program, faults } = parse("Only words.\n\n```sh\nlampc run a.lamp\n```\n");
  assert.deepEqual([title, program, faults], ["Listed", undefined, []]);
  const lesson = parse(
    `\ufeff---\ntitle: x\n---\n# The *word* \`let\`\n\n${PROGRAM}`.replaceAll("\n", "\r\n"),
  );
  assert.deepEqual([lesson.title, lesson.program], ["The word let", "main: Nat = 1\n"]);
});

void test("other blocks and tables are not taken for the program and the checks", () => {
  const others = "```text\n42\n```\n\n| Argument | Meaning |\n| - | - |\n| `n` | Any |\n\n";
  const calls = "| Function | Arguments | Result |\n| - | - | - |\n| `F` | `3` | `4` |\n\n";
  const checks = table("| `1` | `2` |");
  const lesson = parse(`${others}${calls}${PROGRAM}\n${checks}`);
  assert.deepEqual(
    [lesson.program, lesson.checks, lesson.faults],
    ["main: Nat = 1\n", [{ arguments: "1", result: "2" }], []],
  );
  const solution = `<details>\n<summary>A solution</summary>\n\n${PROGRAM}\n</details>\n`;
  assert.equal(parse(`${checks}\n${solution}`).program, undefined);
  assert.match(parse(`${checks}\n${checks}`).faults.join(), /only one table/);
});

void test("a table of checks is read however it is set", () => {
  const rows = [
    "| **`2`** | `1`, `'a` |",
    "| 5 | 3 4 |",
    "| `6` or so | `7`, for `n` |",
    "| (5,2) | no arguments |",
  ];
  assert.deepEqual(
    parse(["| *result* | **Arguments** |", "| - | :-: |", ...rows].join("\n")).checks,
    [
      { arguments: "1, 'a", result: "2" },
      { arguments: "3 4", result: "5" },
      { arguments: "7", result: "6" },
      { arguments: "", result: "(5,2)" },
    ],
  );
  const sibling = parse(`\`\`\`\nsucc 1;;\n\`\`\`\n\n${table("| none | `- : Nat = 2` |")}`);
  assert.deepEqual(sibling.checks, [{ arguments: "", result: "- : Nat = 2" }]);
});

void test("a table that cannot be read is shown as it is, with the reason", () => {
  for (const [text, reason] of [
    [table(), /has no rows/],
    [table("| 1 (a small one) | `2` |"), /row 1 .* among other words/],
    [table("| `1` | `2` |", "| `1` | twice that |"), /row 2 .* has no result/],
    [table("| `1` | `(5, 2` |"), /row 1 .* \(5, 2, which is no value/],
    ["| Arguments | Result |\n| `1` | `2` |", /needs a row `\| ---/],
    [
      `## Exercise\n\n${table("| `1` | `2` |").replace("Arguments", "Input")}`,
      /not headed Arguments/,
    ],
  ] as const) {
    const { checks, faults, before } = parse(`${PROGRAM}\n${text}`);
    assert.match(faults.join(), reason);
    assert(checks.length === 0 && before.includes("Result"));
  }
  assert.deepEqual(parse("| Expression | Result |\n| - | - |\n| `1 + 1` | `2` |").faults, []);
});

void test("a result is brought to the form that lampc prints", () => {
  for (const value of [
    "(5,2)",
    "((007))",
    "( True,(), )",
    "'a()",
    "’a 'b(3)",
    "'a('b ())",
    "'a ((1),'b)",
  ]) {
    const input = `main: Nat = ${value}`;
    const lampc = process.env.LAMPC ?? "lampc";
    const printed = execFileSync(lampc, ["eval", "--unchecked", "-"], { input, encoding: "utf8" });
    assert.equal(printedForm(value), printed.trim());
  }
  for (const text of ["", "(1", "1)", "1 2", "(1 2)", "(,)", "true", "'"]) {
    assert.equal(printedForm(text), undefined, text);
  }
});

pageTest("a teacher's ordinary Markdown works", async (page) => {
  site.edit("lessons/README.md", "1. [Words](./words.md)\n2. [Pairs](<week 2/pairs.md>)\n");
  site.edit(
    "lessons/words.md",
    "![A dot](dot.svg) ![Far](https://example.org/a.png) [On](./week%202/pairs.md) [Notes](notes.pdf) [Down](#more-help)" +
      "\n\nWords.".repeat(60) +
      "\n\n# Words\n\n## More help",
  );
  site.edit("lessons/dot.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="900" height="9"/>');
  const checks = table("| none | `(5,2)` |").replace("Arguments", "**Arguments**");
  site.edit(
    "lessons/week 2/pairs.md",
    Buffer.from(`# Paires é\n\n${PROGRAM}\n${checks}`, "latin1"),
  );
  const tab = await secondTab(page, "#lesson=words.md");
  await tab.waitForFunction(
    () => document.querySelector<HTMLImageElement>("#lesson img")?.naturalWidth === 900,
  );
  assert.match(
    (await tab.getByRole("link", { name: "Notes" }).getAttribute("href")) ?? "",
    /playground\/lessons\/notes.pdf$/,
  );
  assert(await tab.getByRole("link", { name: "Far" }).isVisible());
  await tab.getByRole("link", { name: "Down" }).click();
  assert((await tab.locator("#lesson-text").evaluate((text) => text.scrollTop)) > 500);
  assert.equal(await tab.evaluate("location.hash"), "#lesson=words.md");
  await tab.getByRole("link", { name: "On" }).click();
  await see(tab, "#lesson-title", "2. Paires é");
  await write(tab, "main: (Nat, Nat) = (5, 2)");
  await tab.click("#check");
  await see(tab, "#verdict", "Solved");
  assert(await tab.isHidden("#notice"));
});

pageTest(
  "the next visit has a lesson as the teacher has changed it",
  async (first) => {
    site.allowsCaching = true;
    let page = await nextVisit(first);
    const changed = FIRST.replace("24 * 60", "60 * 60").replace("works out one", "computes one");
    site.edit("lessons/01-numbers.md", changed);
    page = await nextVisit(page);
    await see(page, "#lesson", "computes one");
    assert.match(await editorText(page), /60 \* 60/);

    await write(page, "main: Nat = 59");
    await page.click("#check");
    await page.locator("#solved").waitFor();
    site.edit("lessons/01-numbers.md", changed.replace("computes", "finds"));
    page = await nextVisit(page);
    await see(page, "#lesson", "finds one");
    assert((await page.isVisible("#solved")) && (await page.isHidden("#outdated")));

    site.edit("lessons/01-numbers.md", FIRST.replace("`59`", "`60`"));
    page = await nextVisit(page);
    await page.locator("#outdated").waitFor();
    assert.equal(await editorText(page), "main: Nat = 59");
    assert(await page.isHidden("#solved"));
    assert.doesNotMatch((await page.textContent("#lessons")) ?? "", /✓/);
    await page.click("#start-again");
    assert.match(await editorText(page), /24 \* 60/);
    assert(await page.isHidden("#outdated"));
  },
  { start: "first visit" },
);

pageTest(
  "a tab from before the teacher's change does not undo it",
  async (page) => {
    site.edit(
      "lessons/01-numbers.md",
      FIRST.replace("24 * 60", "60 * 60").replace("works out", "computes"),
    );
    const later = await secondTab(page);
    await page.bringToFront();
    await see(page, "#lesson", "computes");
    await page.selectOption("#lessons", "02-names.md");
    await page.selectOption("#lessons", "01-numbers.md");
    for (const tab of [page, later]) {
      assert.match(await editorText(tab), /60 \* 60/);
    }
  },
  { start: "first visit" },
);

pageTest("a tick that release 3e584fc stored holds until its exercise changes", async (page) => {
  await page.evaluate("localStorage.setItem('lampc.solved.01-numbers.md', 'true')");
  await see(await secondTab(page), "#lessons", "Numbers ✓");
  site.edit("lessons/01-numbers.md", FIRST.replace("`59`", "`60`"));
  assert.doesNotMatch((await (await secondTab(page)).textContent("#lessons")) ?? "", /✓/);
});

pageTest("a missing, hanging or odd lesson harms no other", async (page) => {
  allowLoggedErrors(page);
  let arrive = () => undefined as unknown;
  const arrival = new Promise<void>((resolve) => (arrive = resolve));
  site.gate = (file) => {
    if (file.includes("02-")) {
      return Promise.reject(new Error());
    }
    return file.includes("03-") ? arrival : Promise.resolve();
  };
  site.edit("lessons/04-choices.md", "<!DOCTYPE html><p id=run>The front page");
  site.edit("lessons/05-arguments.md", Buffer.from([137, 80, 78, 71, 0, 0, 0, 13]));
  site.edit("lessons/06-recursion.md", "*a ".repeat(300_000));
  await page.reload();
  await see(page, "#notice", /02-names.md: it is missing.*04-choices.md: it is missing.*not text/);
  assert.match(await run(page), /^'cons \(11/);
  await page.selectOption("#lessons", "07-loops.md");
  await see(page, ".cm-line", "def Loop");
  await page.selectOption("#lessons", "02-names.md");
  await see(page, "#lesson", "it is missing");

  await page.selectOption("#lessons", "03-functions.md");
  await see(page, "#lesson", "Loading the lesson");
  arrive();
  await see(page, ".cm-line", "def Square");
  await see(page, "#notice", "06-recursion.md: it takes too long");
});

pageTest(
  "a first visit works before the list of lessons has come, and without one",
  async (page) => {
    allowLoggedErrors(page);
    let arrive = () => undefined as unknown;
    const arrival = new Promise<void>((resolve) => (arrive = resolve));
    site.gate = (file) => (file.includes("README") ? arrival : Promise.resolve());
    await page.evaluate("localStorage.clear(); history.replaceState(null, '', location.pathname)");
    await page.reload();
    assert.equal(await run(page), "0\n");
    arrive();
    await see(page, ".cm-line", "24 * 60");

    site.gate = (file) =>
      file.includes("README") ? Promise.reject(new Error()) : Promise.resolve();
    await page.reload();
    await see(page, "#notice", /There are no lessons.*README.md/);
    assert.equal(await run(page), "1440\n");
  },
  { start: "first visit" },
);
