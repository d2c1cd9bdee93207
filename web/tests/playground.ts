// What the tests do with the page.

import assert from "node:assert/strict";
import { mkdtemp, readFile, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { after, test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { IS_FIREFOX, Site, launch } from "./browsers";

/** Only a failing test waits this long. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 120_000);
/** Firefox logs this of any worker that is stopped under `WebAssembly.promising`. No script sees it. */
const WORKER_STOPPED = "uncaught exception: undefined";

export const site = new Site();
export const ADDRESS = await site.open();

const downloads = await mkdtemp(join(tmpdir(), "lamp-downloads-"));
const browser = await launch(downloads);
after(async () => {
  await browser.close();
  site.close();
  await rm(downloads, { recursive: true });
});

/** Each starts in a browser that has stored nothing, and fails on an error or an outside request. */
export function pageTest(
  name: string,
  body: (page: Page) => Promise<void>,
  { start = "tour", ...options }: BrowserContextOptions & { start?: "tour" | "first visit" } = {},
): void {
  void test(name, async () => {
    const context = await browser.newContext(options);
    const faults: string[] = [];
    context.setDefaultTimeout(PATIENCE_MS);
    context.on("weberror", (error) => {
      const text = String(error.error());
      if (!(IS_FIREFOX && text === WORKER_STOPPED)) {
        faults.push(text);
      }
    });
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => {
      if (!request.url().startsWith(ADDRESS) && !/^(blob|data|file):/.test(request.url())) {
        faults.push(request.url());
      }
    });
    try {
      const page = await context.newPage();
      await visit(page);
      if (start === "tour") {
        await page.selectOption("#examples", "tour.lamp");
      }
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      site.reset();
      await context.close();
    }
  });
}

/** Loads the page, and waits for its lessons. */
export async function visit(page: Page, fragment = ""): Promise<Page> {
  await page.goto(ADDRESS + fragment);
  await page.locator(".cm-content").waitFor();
  await page.locator("#lessons[aria-busy=false]").waitFor();
  return page;
}

export async function secondTab(page: Page, fragment = ""): Promise<Page> {
  return visit(await page.context().newPage(), fragment);
}

/** For a test in which the browser will log a missing file. */
export function allowLoggedErrors(page: Page): void {
  page.context().removeAllListeners("console");
}

/** The texts of the programs that the browser has stored, in the order of their keys. */
export function storedTexts(page: Page): Promise<string[]> {
  return page.evaluate(() =>
    Object.keys(localStorage)
      .filter((key) => key.startsWith("lampc.program."))
      .sort()
      .map((key) => (JSON.parse(localStorage.getItem(key) ?? "") as { text: string }).text),
  );
}

export async function write(page: Page, text: string): Promise<void> {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  // As a paste.
  await page.locator(".cm-content").evaluate((content, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const paste = new Event("paste", { bubbles: true, cancelable: true });
    content.dispatchEvent(Object.assign(paste, { clipboardData }));
  }, text);
}

/** Gives the output, and then any messages. */
export async function run(page: Page, values?: string): Promise<string> {
  if (values !== undefined) {
    await page.fill("#arguments", values);
  }
  await page.click("#run");
  await see(page, "#run-status", /Finished|Failed/);
  return (await page.textContent("#result")) ?? "";
}

export async function see(page: Page, selector: string, text: string | RegExp): Promise<void> {
  await page.locator(selector).filter({ hasText: text }).first().waitFor();
}

export async function editorText(page: Page): Promise<string> {
  await page.locator(".cm-content").waitFor();
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}

/** Clicks a button, and gives the name and text of the file that it saves. */
export async function saved(page: Page, button: string): Promise<[string, string]> {
  if (IS_FIREFOX) {
    await page.click(button);
    return takeDownload();
  }
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return [download.suggestedFilename(), await readFile(await download.path(), "utf8")];
}

/** Playwright does not hear of Firefox's downloads. One is whole once no `.part` is beside it. */
async function takeDownload(): Promise<[string, string]> {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline) {
    await setTimeout(50);
    const [name, ...others] = await readdir(downloads);
    if (name !== undefined && others.length === 0 && !name.endsWith(".part")) {
      const text = await readFile(join(downloads, name), "utf8");
      if (text !== "") {
        await rm(join(downloads, name));
        return [name, text];
      }
    }
  }
  assert.fail("nothing was saved");
}

export async function openFile(page: Page, name: string, buffer: Buffer): Promise<void> {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#open")]);
  await chooser.setFiles({ name, mimeType: "text/plain", buffer });
}
