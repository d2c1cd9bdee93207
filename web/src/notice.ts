// The notice under the header, and the buttons whose failures go there.

import { byId } from "./dom";

let isLasting = false;

/** Shows the text until the program next changes. */
export function notify(text: string): void {
  isLasting = false;
  byId("notice-text", HTMLElement).textContent = text;
  byId("notice", HTMLElement).classList.toggle("empty", text === "");
}

/** For news that someone who is typing must not miss. */
export function notifyUntilDismissed(text: string): void {
  notify(text);
  isLasting = true;
}

export function expireNotice(): void {
  if (!isLasting) {
    notify("");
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
    Promise.resolve(action()).catch(notifyOf);
  });
}
