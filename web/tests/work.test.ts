// Work is never lost, and the page can be used by anyone.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import {
  ADDRESS,
  editorText,
  openFile,
  pageTest,
  run,
  saved,
  see,
  site,
  storedTexts,
  write,
} from "./playground";

const MINE = "# Mine: é 😀\nmain: Nat = 7";

async function state(page: Page): Promise<unknown[]> {
  const fields = ["#name", "#language", "#arguments"].map((field) => page.inputValue(field));
  return [await editorText(page), await page.isChecked("#strict"), ...(await Promise.all(fields))];
}

/** What both samples hold. The samples must never change. */
const SAMPLE = ["# Doubles λ 😀\nmain: Nat -> Nat = \\n. 2 * n\n", true, "double.lp", "lamp", "21"];

pageTest("the text survives a reload, an example, a file and a link", async (page) => {
  await write(page, MINE);
  await page.reload();
  assert.equal(await editorText(page), MINE);
  await page.selectOption("#examples", "tour.lamp");
  await see(page, ".cm-line", "def Map");
  await page.click("#new");
  await openFile(page, "tour.lamp", Buffer.from("\ufeffmain = 8 # é\r\n", "utf16le"));
  await see(page, ".cm-line", "main = 8 # é");
  assert.deepEqual(await saved(page, "#save"), ["tour.lamp", "main = 8 # é\n"]);
  await page.goto(ADDRESS + readFileSync("tests/samples/link-v1.txt", "utf8").trim());
  await see(page, ".cm-line", "Doubles");
  await page.reload();
  await see(page, ".cm-line", "Doubles");
  assert.deepEqual(await page.locator("#programs option").allTextContents(), [
    "tour.lamp",
    "tour.lamp (2)",
    "double.lp",
  ]);
  await page.selectOption("#programs", { index: 0 });
  assert.equal(await editorText(page), MINE);

  page.once("dialog", (dialog) => void dialog.dismiss());
  await page.click("#delete");
  assert.equal(await editorText(page), MINE);
  page.once("dialog", (dialog) => void dialog.accept());
  await page.click("#delete");
  assert.equal(await page.locator("#programs option").count(), 2);
});

pageTest("a share link holds the program and its settings", async (page) => {
  await write(page, MINE);
  await page.check("#strict");
  const shared = await state(page);
  await page.click("#share");
  await see(page, "#link-status", /cop/i);
  const link = await page.inputValue("#link");
  await page.keyboard.press("Escape");
  await write(page, "main = 0");

  const other = await page.context().newPage();
  await other.goto(link);
  await see(other, ".cm-line", "Mine");
  assert.deepEqual(await state(other), shared);
  assert.equal(await editorText(page), "main = 0");
  for (const [wrong, notice] of [
    [link.slice(0, -9), "damaged"],
    [link.replace("#v1", "#v2"), "later version"],
  ] as const) {
    await other.goto(wrong);
    await see(other, "#notice", notice);
    assert.deepEqual(await state(other), shared);
  }
});

pageTest("a link of version 1 opens whole", async (page) => {
  await page.goto(ADDRESS + readFileSync("tests/samples/link-v1.txt", "utf8").trim());
  await see(page, ".cm-line", "Doubles");
  assert.deepEqual(await state(page), SAMPLE);
  assert.equal(await run(page), "42\n");
});

pageTest("a link opens even if its = has been escaped", async (page) => {
  const link = readFileSync("tests/samples/link-v1.txt", "utf8").trim();
  await page.goto(ADDRESS + link.replace("=", "%3D"));
  await see(page, ".cm-line", "Doubles");
});

pageTest("the page says that it is loading, and then needs no network", async (page) => {
  let arrive = () => undefined as unknown;
  const arrival = new Promise<void>((resolve) => (arrive = resolve));
  site.gate = (file) => (file === "lampc.wasm" ? arrival : Promise.resolve());
  await page.reload();
  await see(page, "#problems", "Loading lampc");
  arrive();
  await see(page, "#problems", "No problems.");
  site.gate = () => Promise.reject(new Error("offline"));
  await write(page, MINE);
  assert.equal(await run(page, ""), "7\n");
  await page.getByRole("tab", { name: "Derivation" }).click();
  await page.locator("#picture[width]").waitFor();
});

pageTest("opened as a file, the page says what to do", async (page) => {
  await page.goto(pathToFileURL("dist/index.html").href);
  await see(page, "#problems", "python3 -m http.server");
  assert.match(await run(page), /python3 -m http.server/);
});

pageTest(
  "what version 1 stored opens whole, and what cannot be read is left alone",
  async (page) => {
    const sample = JSON.parse(readFileSync("tests/samples/storage-v1.json", "utf8")) as object;
    const unreadable = { "lampc.program.8": '{"version":2}', "lampc.program.9": "{" };
    await page.evaluate(
      (items) => {
        sessionStorage.clear();
        Object.assign(localStorage, items);
      },
      { ...sample, ...unreadable },
    );
    await page.reload();
    await see(page, ".cm-line", "Doubles");
    assert.deepEqual(await state(page), SAMPLE);
    await write(page, MINE);
    assert.deepEqual(
      await page.evaluate(
        (keys) => keys.map((key) => localStorage.getItem(key)),
        Object.keys(unreadable),
      ),
      Object.values(unreadable),
    );
  },
);

pageTest("Undo lasts while another program is open", async (page) => {
  await write(page, MINE);
  await page.click("#new");
  await page.locator(".cm-content").press("ControlOrMeta+z");
  assert.equal(await editorText(page), "main: Nat = 0\n");
  await page.selectOption("#programs", "tour.lamp");
  await page.locator(".cm-content").press("ControlOrMeta+z");
  assert.equal(await editorText(page), readFileSync("../examples/tour.lamp", "utf8"));
  await see(page, "#problems", "No problems.");
});

pageTest("a file that is dropped on the editor opens as a program of its own", async (page) => {
  await write(page, MINE);
  await page.locator(".cm-content").evaluate((content) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["main = 8"], "dropped.lamp"));
    const { x, y } = content.getBoundingClientRect();
    const drop = new MouseEvent("drop", {
      bubbles: true,
      cancelable: true,
      clientX: x + 20,
      clientY: y + 9,
    });
    content.dispatchEvent(Object.assign(drop, { dataTransfer }));
  });
  await see(page, "#programs", "dropped.lamp");
  assert.equal(await editorText(page), "main = 8");
  assert.deepEqual(await storedTexts(page), [MINE, "main = 8"]);
});

pageTest(
  "one's own link or file opens as a new program, which is kept if it is edited",
  async (page) => {
    await page.click("#new");
    await write(page, MINE);
    await page.click("#share");
    await see(page, "#link-status", /cop/i);
    const link = await page.inputValue("#link");
    await page.keyboard.press("Escape");
    const openCopy = [
      () => page.goto(link),
      () => openFile(page, "untitled.lamp", Buffer.from(MINE)),
    ];
    for (const [index, open] of openCopy.entries()) {
      await open();
      await page
        .locator("#programs option")
        .nth(index + 1)
        .waitFor({ state: "attached" });
      await write(page, `main = ${index}`);
    }
    await page.goto(link);
    await see(page, ".cm-line", "Mine");
    await page.selectOption("#programs", { index: 1 });
    assert.deepEqual(await storedTexts(page), [MINE, "main = 0", "main = 1"]);
  },
);

pageTest(
  "a file's name follows the language, and the page says if that is not enough",
  async (page) => {
    await page.click("#new");
    await write(page, "1 :: Nil");
    await page.selectOption("#language", "lambda-plus-2026");
    assert.equal(await page.inputValue("#name"), "untitled.lp");
    await page.selectOption("#language", "auto");
    assert.equal(await page.inputValue("#name"), "untitled.lamp");
    await page.selectOption("#language", "lambda-plus-2026");
    const [name, text] = await saved(page, "#save");
    await openFile(page, name, Buffer.from(text));
    await see(page, "#language", "Lambda-plus 2026 (auto)");
    assert.equal(await run(page), "1 :: Nil\n");
    assert(await page.isHidden("#notice"));

    await page.selectOption("#language", "lambda-plus-2026");
    await page.fill("#name", "less.lamp");
    await write(page, "3 < 4");
    assert.deepEqual(await saved(page, "#save"), ["less.lp", "3 < 4"]);
    await see(page, "#notice", /would open as Lambda-plus 2022.*--lang lambda-plus-2026/);
  },
);

pageTest("a browser that stores nothing says so, and still keeps the text", async (page) => {
  await page.evaluate("window.setItem = Storage.prototype.setItem; 0");
  await page.evaluate("Storage.prototype.setItem = () => { throw new Error('full'); }; 0");
  await write(page, MINE);
  await see(page, "#notice", "Save it to a file");
  await page.selectOption("#examples", "fib.lamp");
  await page.selectOption("#programs", "tour.lamp");
  assert.equal(await editorText(page), MINE);
  await page.evaluate("Storage.prototype.setItem = window.setItem; 0");
  await page.check("#strict");
  assert(await page.isHidden("#notice"));
});

pageTest("the keyboard is enough", async (page) => {
  const tabTo = async (selector: string, key = "Tab") => {
    for (let presses = 0; presses < 40; presses++) {
      await page.keyboard.press(key);
      if (await page.locator(`${selector}:focus`).count()) {
        return;
      }
    }
    assert.fail(`Tab never reaches ${selector}`);
  };
  await tabTo("#arguments");
  await page.focus("#strict");
  await tabTo(".cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type("main: Nat -> Bool -> Nat = \\a. \\b. a");
  await see(page, "#at-cursor", "a: Nat");
  // The first closes the list of completions, if that is open.
  await page.keyboard.press("Escape");
  await page.keyboard.press("Escape");
  await tabTo("#arguments");
  await page.keyboard.type("5 True");
  await page.keyboard.press("ControlOrMeta+Enter");
  await see(page, "#result", /^5/);
  await tabTo("[role=tab]", "Shift+Tab");
  await page.keyboard.press("ArrowRight");
  await page.locator("#picture[width]").waitFor();
  await tabTo("#save-latex");
});

pageTest(
  "at a phone's width, in the dark",
  async (page) => {
    for (const name of ["Run", "Derivation", "Compiler", "About"]) {
      await page.getByRole("tab", { name }).click();
      assert((await page.evaluate(() => document.documentElement.scrollWidth)) <= 340, name);
    }
    const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert(
      background.match(/\d+/g)?.every((part) => Number(part) < 64),
      background,
    );
  },
  { viewport: { width: 340, height: 700 }, colorScheme: "dark" },
);
