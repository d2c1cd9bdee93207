// Several tabs and visits share one store, and none loses another's work.

import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import {
  ADDRESS,
  editorText,
  pageTest,
  secondTab,
  see,
  site,
  storedTexts,
  visit,
  write,
} from "./playground";

const MINE = "# Mine: é 😀\nmain: Nat = 7";

function chosenProgram(page: Page): Promise<string | null> {
  return page.locator("#programs option:checked").textContent();
}

pageTest("two tabs do not undo each other's edits", async (page) => {
  const other = await secondTab(page);
  await write(page, MINE);
  await see(other, ".cm-line", "Mine");
  await other.check("#strict");
  await page.reload();
  assert.equal(await editorText(page), MINE);
});

pageTest("typing in one tab leaves another's run and its undo alone", async (page) => {
  const endless = "def Loop: Nat -> Nat = \\n. Loop n\nmain: Nat = Loop 0";
  await write(page, endless);
  await page.fill("#arguments", "");
  await page.click("#run");
  await page.locator(".cm-content").press("ControlOrMeta+End");
  await page.keyboard.insertText(" # First");

  const other = await secondTab(page);
  await other.locator(".cm-content").press("ControlOrMeta+Home");
  await other.keyboard.insertText("# Second\n");
  await page.bringToFront();
  await see(page, ".cm-line", "# Second");
  await see(page, "#run-status", "Running");
  await page.locator(".cm-content").press("ControlOrMeta+z");
  assert.equal(await editorText(page), `# Second\n${endless}`);
});

pageTest("New gives each tab a program of its own", async (page) => {
  await page.click("#new");
  const other = await secondTab(page);
  await other.click("#new");
  await write(other, "main = 2");
  await page.bringToFront();
  await write(page, "main = 1");
  await see(page, "#programs", "untitled.lamp (2)");
  assert.deepEqual(await storedTexts(page), ["main = 1", "main = 2"]);
  assert.equal(await editorText(other), "main = 2");
});

pageTest("after Back, the page shows what another tab has written meanwhile", async (page) => {
  site.allowsCaching = true;
  site.edit("elsewhere.html", "<!doctype html><link rel=icon href=data:,><p>Elsewhere");
  await visit(page);
  await write(page, "main = 1");
  await see(page, "#problems", "No problems.");
  // Playwright loses hold of a page that comes out of the cache, so the page types by itself.
  await page.evaluate(`addEventListener("pageshow", ({ persisted }) => setTimeout(() => {
    const content = document.querySelector(".cm-content");
    content.focus();
    getSelection().selectAllChildren(content.lastChild);
    getSelection().collapseToEnd();
    document.execCommand("insertText", false, "3");
    setTimeout(() => localStorage.setItem("wasCached", persisted));
  }))`);
  await page.goto(`${ADDRESS}elsewhere.html`);
  const other = await secondTab(page);
  await write(other, "main = 22");
  await page.waitForFunction(() => JSON.stringify(localStorage).includes("main = 22"));
  await page.bringToFront();
  await page.evaluate("setTimeout(() => history.back())");

  await other.waitForFunction(() => localStorage.getItem("wasCached") === "true", null, {
    polling: 100,
  });
  await other.bringToFront();
  await see(other, ".cm-line", "main = 223");
  assert.deepEqual(await storedTexts(other), ["main = 223"]);
});

pageTest("a text that the page has not seen is neither replaced nor deleted", async (page) => {
  // A page gets no event for what it writes itself, so this is news that never reaches it.
  const writeUnseen = (text: string) =>
    page.evaluate((text) => {
      const key = sessionStorage.getItem("lampc.last") ?? "";
      const stored = JSON.parse(localStorage.getItem(key) ?? "") as object;
      localStorage.setItem(key, JSON.stringify({ ...stored, text }));
    }, text);
  await write(page, "main = 1");
  await writeUnseen("main = 2");
  await page.keyboard.type("00");
  assert.deepEqual(await storedTexts(page), ["main = 2", "main = 100"]);
  await see(page, "#notice:visible", "You are now editing a copy");
  assert.equal(await chosenProgram(page), "tour.lamp (2)");

  await writeUnseen("main = 3");
  page.once("dialog", (dialog) => void dialog.accept());
  await page.click("#delete");
  await see(page, ".cm-line", "main = 3");
  assert.deepEqual(await storedTexts(page), ["main = 2", "main = 3"]);
});

pageTest(
  "Your programs names the open one, whatever another tab leaves or deletes",
  async (page) => {
    await write(page, MINE);
    await page.selectOption("#examples", "fib.lamp");
    const other = await secondTab(page);
    await other.click("#new");
    await write(other, "main = 1");
    await page.bringToFront();
    await see(page, "#programs", "untitled.lamp");
    assert.equal(await chosenProgram(page), "fib.lamp");
    await page.reload();
    await see(page, ".cm-line", "def Fib");

    await page.selectOption("#programs", "untitled.lamp");
    await other.bringToFront();
    other.once("dialog", (dialog) => void dialog.accept());
    await other.click("#delete");
    await page.bringToFront();
    await page.waitForFunction(() => !JSON.stringify(localStorage).includes("main = 1"));
    assert.equal(await chosenProgram(page), "untitled.lamp");
    await write(page, "main = 2");
    assert.deepEqual(await storedTexts(page), [MINE, "main = 2"]);
  },
);
