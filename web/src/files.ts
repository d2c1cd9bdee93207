// Opening and saving the user's files.

import { make } from "./dom";
import { MOST_BYTES } from "./program";

export async function readFile(file: File): Promise<string> {
  if (file.size > MOST_BYTES) {
    throw new Error(`${file.name} is too large: this page opens files of up to 1 MB.`);
  }
  return decode(new Uint8Array(await file.arrayBuffer()));
}

export function decode(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}

/** As the command line tells them apart, but that a legacy encoding is taken to be Western. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || second === 0) {
    return "utf-16le";
  }
  if (first === 0xfe || first === 0) {
    return "utf-16be";
  }
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return "utf-8";
  } catch {
    return "windows-1252";
  }
}

export function saveFile(name: string, text: string): void {
  const link = make("a", "");
  // With a type of text, browsers add `.txt` to the name.
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, 60_000);
}
