// Every lesson, as a student meets it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readFile, readdir } from "node:fs/promises";
import { test } from "node:test";
import type { Page } from "playwright-core";
import type { Lesson } from "../src/lessons/lesson";
import { parseLesson, parseList } from "../src/lessons/markdown";
import { editorText, openFile, pageTest, run, secondTab, see, write } from "./playground";

const FIRST_VISIT = { start: "first visit" } as const;
const LOOP = "def Loop: Nat -> Nat = \\n. Loop (1 - n)\n";

const textOf = (file: string) => readFileSync(`../lessons/${file}`, "utf8");
const lessons = parseList(textOf("README.md")).map((it) => parseLesson(it, textOf(it.file)));

function solutionOf({ file }: Lesson): string {
  return textOf(file).split("```lamp\n")[2]?.split("```")[0] ?? "";
}

function marks(page: Page): Promise<(string | null)[]> {
  return page
    .locator("#checks .mark")
    .evaluateAll((cells) => cells.map((cell) => cell.firstElementChild?.ariaLabel ?? null));
}

void test("every lesson is listed, and has no fault", async () => {
  const files = lessons.map(({ file }) => file);
  assert.deepEqual([...files, "README.md"], await readdir("../lessons"));
  assert.deepEqual(
    lessons.flatMap(({ faults }) => faults),
    [],
  );
});

pageTest(
  "each program runs, and only its solution passes the exercise",
  async (page) => {
    for (const lesson of lessons) {
      await see(page, "#lesson-title", lesson.title);
      assert.equal(await editorText(page), lesson.program);
      assert.doesNotMatch(await run(page), /error|note|warning/, lesson.file);
      if (lesson.checks.length > 0) {
        await page.click("#check");
        await see(page, "#verdict", /Not yet|error/);
        await write(page, solutionOf(lesson));
        await page.click("#check");
        await see(page, "#verdict", "Solved");
        assert(await page.isVisible("#solved"));
      }
      if (lesson !== lessons.at(-1)) {
        await page.locator("#lesson a").last().click();
      }
    }
    await page.reload();
    await see(page, "#lesson-title", lessons.at(-1)?.title ?? "");
    await page.locator("#lessons[aria-busy=false]").waitFor();
    const solved = await page.locator("#lessons option", { hasText: "✓" }).count();
    assert.equal(solved, lessons.filter(({ checks }) => checks.length > 0).length);
  },
  FIRST_VISIT,
);

pageTest(
  "a lesson never overwrites a student's work",
  async (page) => {
    const mine = "main: Nat = 59";
    await write(page, mine);
    await page.selectOption("#lessons", { index: 2 });
    await page.click("#new");
    assert(await page.isHidden("#lesson"));
    await page.selectOption("#lessons", { index: 1 });
    assert.equal(await editorText(page), mine);

    await page.click("#start-again");
    assert.equal(await editorText(page), lessons[0]?.program);
    await page.selectOption("#programs", { index: 0 });
    assert.equal(await editorText(page), mine);
    assert.deepEqual(await page.locator("#programs option").allTextContents(), [
      "01-numbers.lamp, a copy",
    ]);
    await page.reload();
    await page.click("#check");
    await see(page, "#verdict", "Solved");
    assert.equal(await editorText(page), mine);
  },
  FIRST_VISIT,
);

pageTest(
  "Start again leaves stored work alone if there is no room for its copy",
  async (page) => {
    await write(page, "main: Nat = 12345");
    await page.evaluate(`const { setItem } = Storage.prototype;
      Storage.prototype.setItem = function (key, value) {
        if (this.getItem(key) === null) throw new Error("full");
        setItem.call(this, key, value);
      }; 0`);
    await page.click("#start-again");
    await see(page, "#notice", "no room to keep your version");
    await page.reload();
    assert.equal(await editorText(page), "main: Nat = 12345");
  },
  FIRST_VISIT,
);

pageTest(
  "Back finds a program that was only looked at, and says if one is deleted",
  async (page) => {
    await page.click("#new");
    await write(page, "main = 7");
    await openFile(page, "untitled.lamp", Buffer.from("main = 7"));
    await see(page, "#programs", "untitled.lamp (2)");
    await page.selectOption("#lessons", "02-names.md");
    await page.evaluate("history.back()");
    await see(page, ".cm-line", "main = 7");

    await write(page, "main = 8");
    await page.selectOption("#lessons", "02-names.md");
    await page.evaluate("localStorage.clear(); history.back()");
    await see(page, "#notice", "has been deleted");
  },
);

pageTest(
  "Undo does not mix a deleted program into its lesson's fresh one",
  async (page) => {
    await write(page, "main: Nat = 59");
    page.once("dialog", (dialog) => void dialog.accept());
    await page.click("#delete");
    await page.selectOption("#lessons", "01-numbers.md");
    await page.locator(".cm-content").press("ControlOrMeta+z");
    assert.equal(await editorText(page), lessons[0]?.program);
  },
  FIRST_VISIT,
);

async function openSample(page: Page, name: string): Promise<void> {
  await page.evaluate(
    (items) => {
      sessionStorage.clear();
      Object.assign(localStorage, JSON.parse(items));
    },
    await readFile(`tests/samples/${name}`, "utf8"),
  );
  await page.reload();
}

pageTest(
  "a stored copy opens with its lesson, and an unedited program is brought up to date",
  async (page) => {
    await openSample(page, "storage-lesson-copy-v1.json");
    await page.locator("#solved").waitFor();
    assert.equal(await editorText(page), "main: Nat = 10000 / 168");
    await page.selectOption("#lessons", "01-numbers.md");
    assert.equal(await editorText(page), lessons[0]?.program);
  },
);

pageTest("a lesson that version 1 stored opens with its work and its tick", async (page) => {
  await openSample(page, "storage-lessons-v1.json");
  await see(page, "#lesson-title", "Naming a value");
  const work = "# Mine: é 😀\nmain: Nat =\n  let bath = 5 in\n  12 * 20 - bath * bath\n";
  assert.equal(await editorText(page), work);
  const solved = page.locator("#lessons option", { hasText: "✓" });
  assert.equal(await solved.getAttribute("value"), "02-names.md");
});

pageTest("a row that does not end is shown running, and is then ended", async (page) => {
  await page.selectOption("#lessons", "03-functions.md");
  await write(
    page,
    `${LOOP}main: Nat -> Nat = \\n. if n == 0 then Loop 0 else 6 * (n + 1) * (n + 1)`,
  );
  await page.dblclick("#check");
  await page.locator("#checks tr:nth-child(2) .running").waitFor();
  assert.deepEqual(await marks(page), ["passes", "running", null]);
  await see(page, "#verdict", /had not ended after 5 seconds for 0.*endless loop/);
  await page.locator("#stop-check:disabled").waitFor();
  assert.deepEqual(await marks(page), ["passes", "fails", "passes"]);
  assert(await page.isHidden("#solved"));
});

pageTest("Stop keeps the marks, and the next check works", async (page) => {
  await page.selectOption("#lessons", "03-functions.md");
  await write(page, `${LOOP}main: Nat -> Nat = \\n. if n == 2 then 1 else Loop 0`);
  await page.click("#check");
  await page.locator("#checks tr:nth-child(2) .running").waitFor();
  await page.click("#stop-check");
  await see(page, "#verdict", /gives 1 for 2.*Stopped for 0/);
  assert.deepEqual(await marks(page), ["fails", "stopped", null]);
  await write(page, "main: Nat -> Nat = \\n. 6 * (n + 1) * (n + 1)");
  await page.click("#check");
  await see(page, "#verdict", "Solved");
});

pageTest(
  "each lesson has an address, and Back and Forward go between them",
  async (page) => {
    const go = (steps: number) =>
      page.evaluate((steps) => {
        history.go(steps);
      }, steps);
    const fragment = () => page.evaluate(() => location.hash);
    assert.equal(await fragment(), "#lesson=01-numbers.md");
    await write(page, "main: Nat = 11");
    await page.locator("#lesson a").last().click();
    await see(page, "#lesson-title", "Naming a value");
    await page.selectOption("#lessons", "09-labels.md");
    assert.equal(await fragment(), "#lesson=09-labels.md");
    await page.selectOption("#examples", "fib.lamp");
    assert.equal(await fragment(), "");

    await go(-1);
    await see(page, "#lesson-title:visible", "Labels");
    await go(-2);
    await see(page, ".cm-line", "main: Nat = 11");
    await go(1);
    await see(page, "#lesson-title", "Naming a value");
    await go(2);
    await see(page, ".cm-line", "def Fib");
    assert(await page.isHidden("#lesson"));

    await see(await secondTab(page, "#lesson=12-trees.md"), "#lesson-title", "12. Trees");
    await see(await secondTab(page, "#lesson=99.md"), "#notice", "There is no lesson 99.md");
  },
  FIRST_VISIT,
);

pageTest(
  "on a laptop, neither a check's error nor the lesson's tree is cut off",
  async (page) => {
    const hiddenWidth = (selector: string) =>
      page.locator(selector).evaluate((box) => box.scrollWidth - box.clientWidth);
    await page.selectOption("#lessons", "09-labels.md");
    await page.click("#check");
    await see(page, "#verdict", "must be a value of type Post");
    assert.equal(await hiddenWidth("#verdict .message"), 0);

    await page.selectOption("#lessons", "15-derivations.md");
    await page.getByRole("tab", { name: "Derivation" }).click();
    await page.locator("#picture[width]").waitFor();
    assert.equal(await hiddenWidth("#picture-frame"), 0);
  },
  { ...FIRST_VISIT, viewport: { width: 1280, height: 720 } },
);

pageTest(
  "every lesson fits a phone's width",
  async (page) => {
    for (const { file } of lessons) {
      await page.selectOption("#lessons", file);
      const overflow = await page.evaluate(() =>
        Array.from(
          document.querySelectorAll("html, #lesson-text"),
          (box) => box.scrollWidth - box.clientWidth,
        ),
      );
      assert.deepEqual(overflow, [0, 0], file);
    }
  },
  { ...FIRST_VISIT, viewport: { width: 320, height: 700 } },
);
