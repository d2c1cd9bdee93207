// Serves dist/ from a subfolder, as a plain web space would, and starts a browser to visit it.

import { execSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { type Browser, chromium, firefox } from "playwright-core";

const FOLDER = "/course/playground/";
/** It knows nothing of .wasm, as many servers do not. */
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** A browser takes a tenth of a file's age as the time that its copy is good for. */
const LONG_AGO = new Date("2020-01-01").getTime();

export class Site {
  /** Each request waits for this, and is refused if it fails. */
  gate: (file: string) => Promise<void> = () => Promise.resolve();
  /** Whether it sends only Last-Modified, as many servers do. Otherwise nothing is cached. */
  allowsCaching = false;
  /** The files that a teacher has changed or added. */
  private readonly edited = new Map<string, { bytes: string | Buffer; time: number }>();
  private edits = 0;

  private readonly server = createServer((request, response) => {
    const path = decodeURIComponent(new URL(request.url ?? "", "http://localhost").pathname);
    const file = path.startsWith(FOLDER) ? path.slice(FOLDER.length) || "index.html" : "missing";
    const edit = this.edited.get(file);
    const headers = {
      "content-type": TYPES[extname(file)] ?? "application/octet-stream",
      ...(this.allowsCaching
        ? { "last-modified": new Date(edit?.time ?? LONG_AGO).toUTCString() }
        : { "cache-control": "no-store" }),
    };
    this.gate(file)
      .then(async () => edit?.bytes ?? (await readFile(`dist/${file}`)))
      .then(
        (bytes) => response.writeHead(200, headers).end(bytes),
        () => response.writeHead(404).end(),
      );
  });

  edit(file: string, bytes: string | Buffer): void {
    this.edits += 1;
    this.edited.set(file, { bytes, time: LONG_AGO + 1000 * this.edits });
  }

  reset(): void {
    this.gate = () => Promise.resolve();
    this.allowsCaching = false;
    this.edited.clear();
  }

  /** Gives the page's address. */
  async open(): Promise<string> {
    await new Promise<void>((resolve) => this.server.listen(0, "127.0.0.1", resolve));
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}${FOLDER}`;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }
}

/** The path of a Chromium or a Firefox. */
const executablePath = process.env.BROWSER ?? execSync("command -v chromium").toString().trim();
export const IS_FIREFOX = /firefox/i.test(executablePath);

export function launch(downloadsPath?: string): Promise<Browser> {
  if (!IS_FIREFOX) {
    const ignoreDefaultArgs = ["--disable-back-forward-cache"];
    return chromium.launch({ executablePath, downloadsPath, ignoreDefaultArgs });
  }
  // This channel drives an ordinary Firefox. From version 1.65, Playwright sends it a command that
  // Firefox 153 lacks, so package.json stays below that. It cannot choose a theme for each page, so
  // all are dark.
  const firefoxUserPrefs = { "layout.css.prefers-color-scheme.content-override": 0 };
  return firefox.launch({
    executablePath,
    downloadsPath,
    channel: "moz-firefox",
    firefoxUserPrefs,
  });
}
