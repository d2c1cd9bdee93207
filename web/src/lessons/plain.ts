// Markdown without its markup.

import type { MarkedToken, Token } from "marked";

export function plainText(tokens: Token[]): string {
  let text = "";
  for (const token of tokens as MarkedToken[]) {
    if ("tokens" in token && token.tokens) {
      text += plainText(token.tokens);
    } else if ("text" in token && token.type !== "html") {
      text += token.text;
    }
  }
  return text;
}
