// The notice under the header, and the buttons whose failures go there.

import { byId } from "./dom";

/** Each kind of notice replaces only its own kind. */
const texts = { storage: "", lessons: "", copy: "", passing: "" };

/** Shows the text until the program next changes. */
export function notify(text: string): void {
  setNotice("passing", text);
}

/** Any other kind stays until it is dismissed, so that someone who is typing does not miss it. */
export function setNotice(kind: keyof typeof texts, text: string): void {
  texts[kind] = text;
  const whole = Object.values(texts).join(" ").trim();
  const element = byId("notice-text", HTMLElement);
  // A screen reader would read the same text again.
  if (element.textContent !== whole) {
    element.textContent = whole;
  }
  byId("notice", HTMLElement).classList.toggle("empty", whole === "");
}

export function dismissNotices(): void {
  for (const kind of Object.keys(texts) as (keyof typeof texts)[]) {
    setNotice(kind, "");
  }
}

export function notifyOf(failure: unknown): void {
  notify(reasonOf(failure));
}

export function reasonOf(failure: unknown): string {
  // The language server's failures have a message, but are no Errors.
  const { message } = Object(failure) as { message?: unknown };
  return typeof message === "string" ? message : String(failure);
}

export function onClick(id: string, action: () => void | Promise<void>): void {
  byId(id, HTMLButtonElement).addEventListener("click", () => {
    (async () => action())().catch(notifyOf);
  });
}
