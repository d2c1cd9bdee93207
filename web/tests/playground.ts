// Serves dist/ from a subfolder, as a plain web space would, and drives it in Chromium.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { after, test } from "node:test";
import { type BrowserContextOptions, type Page, chromium } from "playwright-core";

const FOLDER = "/course/playground/";
/** It knows nothing of .wasm, as many servers do not. */
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
};

const server = createServer((request, response) => {
  const name = /^\/course\/playground\/([\w.]*)$/.exec(request.url ?? "")?.[1];
  const file = name === "" ? "index.html" : (name ?? "missing");
  readFile(`dist/${file}`).then(
    (bytes) =>
      response
        .writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" })
        .end(bytes),
    () => response.writeHead(404).end(),
  );
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
export const ADDRESS = `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(async () => {
  await browser.close();
  server.close();
});

/** Each starts in a browser that has stored nothing, and fails on an error or an outside request. */
export function pageTest(
  name: string,
  body: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  void test(name, async () => {
    const context = await browser.newContext(options);
    const faults: string[] = [];
    context.setDefaultTimeout(120_000);
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => {
      if (!request.url().startsWith(ADDRESS) && !request.url().startsWith("blob:")) {
        faults.push(request.url());
      }
    });
    try {
      const page = await context.newPage();
      await page.goto(ADDRESS);
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

export async function write(page: Page, text: string): Promise<void> {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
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
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}

/** Clicks a button, and gives the name and text of the file that it saves. */
export async function saved(page: Page, button: string): Promise<[string, string]> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return [download.suggestedFilename(), await readFile(await download.path(), "utf8")];
}

export async function openFile(page: Page, name: string, buffer: Buffer): Promise<void> {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#open")]);
  await chooser.setFiles({ name, mimeType: "text/plain", buffer });
}
