// Every pane has room, in a window of any size.

import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { pageTest, run, see, write } from "./playground";

const SIZES = [
  [320, 568],
  [568, 320],
  [768, 1024],
  [915, 360],
  [1024, 600],
  [1201, 500],
  [1280, 720],
  [1920, 1080],
] as const;

async function boxOf(page: Page, selector: string) {
  const box = await page.locator(selector).boundingBox();
  assert(box, selector);
  return box;
}

/** The boxes that would have to be scrolled sideways, or that cut their text short. */
function tooNarrow(page: Page, selector: string): Promise<string[]> {
  return page.evaluate((selector) => {
    const boxes = [...document.querySelectorAll(selector)];
    const narrow = boxes.filter((box) => box.scrollWidth > box.clientWidth + 1);
    return narrow.map((box) => box.id || box.className || box.tagName);
  }, selector);
}

pageTest("the editor, a listing and an error have room beside a lesson", async (page) => {
  await page.selectOption("#lessons", "16-compiler.md");
  const program = await page.locator(".cm-line").allTextContents();
  for (const [width, height] of SIZES) {
    const size = `${width}x${height}`;
    await page.setViewportSize({ width, height });
    await write(page, program.join("\n"));
    await page.getByRole("tab", { name: "Compiler" }).click();
    await see(page, "#dump", "fun Total");
    assert((await boxOf(page, "#editor")).height >= 100, size);
    const [dump, results] = [await boxOf(page, "#dump"), await boxOf(page, "#results")];
    assert(Math.min(dump.height, results.y + results.height - dump.y) >= 130, size);

    await page.getByRole("tab", { name: "Run" }).click();
    await write(page, `main: Nat = ${"1234567 + ".repeat(12)}True`);
    await run(page);
    assert.equal(await page.textContent("#result mark"), "True");
    assert.deepEqual(
      await tooNarrow(page, "html, section, [role=tabpanel], #result, .message"),
      [],
      size,
    );
  }
});

pageTest(
  "on a laptop the header is one row, and no name is cut short",
  async (page) => {
    await page.selectOption("#lessons", "13-passing-functions.md");
    await see(page, "#language", "(auto)");
    assert((await boxOf(page, "header")).height < 60);
    assert.deepEqual(await tooNarrow(page, "#name"), []);
    for (const menu of await page.locator("header select, #language").all()) {
      const lacking = await menu.evaluate((menu: HTMLSelectElement) => {
        const { width } = menu.getBoundingClientRect();
        Object.assign(menu.style, { width: "max-content", maxWidth: "none", flex: "none" });
        return menu.getBoundingClientRect().width - width;
      });
      assert(lacking < 1, String(await menu.getAttribute("id")));
    }
  },
  { viewport: { width: 1280, height: 720 } },
);

pageTest(
  "a pane is resized by dragging, or by the keys",
  async (page) => {
    const dragBy = async (pane: string, right: number, down: number) => {
      const { x, y, width, height } = await boxOf(page, `#${pane} + .splitter`);
      await page.mouse.move(x + width / 2, y + height / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + right, y + height / 2 + down, { steps: 3 });
      await page.mouse.up();
    };
    const assertGrows = async (
      pane: string,
      side: "width" | "height",
      by: number,
      action: () => Promise<void>,
    ) => {
      const before = (await boxOf(page, `#${pane}`))[side];
      await action();
      const growth = (await boxOf(page, `#${pane}`))[side] - before;
      assert(Math.abs(growth - by) < 3, `${pane} grew by ${growth}, not ${by}`);
    };
    await page.selectOption("#lessons", "15-derivations.md");
    await assertGrows("lesson", "width", -80, () => dragBy("lesson", -80, 0));
    await assertGrows("source", "width", 60, () => dragBy("source", 60, 0));
    await assertGrows("lesson", "width", 38, () => page.press("#lesson + .splitter", "ArrowRight"));
    await assertGrows("lesson", "width", 42, () =>
      page.dispatchEvent("#lesson + .splitter", "dblclick"),
    );
    await page.getByRole("tab", { name: "Derivation" }).click();
    await assertGrows("source", "height", -50, () => dragBy("source", 0, -50));
  },
  { viewport: { width: 1280, height: 720 } },
);
