// Reads the lessons and their list, which are Markdown files. lessons/README.md describes their form.

import { Lexer, type MarkedToken, type Token, type Tokens, marked } from "marked";
import { LIST, linkedFile } from "./fragment";
import { readChecks } from "./checks";
import type { Lesson, Listed } from "./lesson";
import { plainText } from "./plain";

const NUMBERED_ITEM = /^ *\d+[.)]\s+(.*)/gm;
const FRONT_MATTER = /^---\n(?:\w.*:.*\n)(?:.*\n)*?---\n/;
const COMMENT = /<!--.*?-->/gs;
const NOT_PROGRAMS = ["sh", "bash", "shell", "console", "text", "txt", "output"];
const MAIN = /^\s*main\s*[:=]/m;

export function parseList(markdown: string): Listed[] {
  const text = normalised(markdown).replace(COMMENT, "");
  // Reading the whole tells the lexer of the links that are defined apart from their use.
  const lexer = new Lexer();
  lexer.lex(text);
  const listed = new Map<string, Listed>();
  for (const [, item = ""] of text.matchAll(NUMBERED_ITEM)) {
    const link = leadingLink(lexer.inlineTokens(item));
    const file = link && linkedFile(link.href, LIST);
    if (link && file && file !== LIST && !listed.has(file)) {
      listed.set(file, { file, title: plainText(link.tokens) });
    }
  }
  return [...listed.values()];
}

export function parseLesson({ file, title }: Listed, markdown: string): Lesson {
  const all = marked.lexer(normalised(markdown).replace(FRONT_MATTER, "")) as MarkedToken[];
  const heading = all.find((token) => token.type === "heading");
  const code = programIn(all);
  // Only the values of LAMP are known here. A sibling language's results are compared as text.
  const isLamp = !code || (MAIN.test(code.text) && !code.text.includes(";;"));
  const { table, checks, faults } = readChecks(all, isLamp ? "values" : "text");
  const tokens = all.filter((token) => token !== heading && token !== code);
  const end = table ? tokens.indexOf(table) : tokens.length;
  return {
    file,
    title: heading ? plainText(heading.tokens) : title,
    state: "read",
    program: code && `${code.text}\n`,
    checks,
    before: marked.parser(tokens.slice(0, end)),
    after: marked.parser(tokens.slice(end + 1)),
    faults,
  };
}

function normalised(markdown: string): string {
  return markdown.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
}

function leadingLink([first]: Token[]): Tokens.Link | undefined {
  const token = first as MarkedToken | undefined;
  if (token?.type === "strong" || token?.type === "em") {
    return leadingLink(token.tokens);
  }
  return token?.type === "link" ? token : undefined;
}

/** The first block of code that is neither a command, nor output, nor a solution that is folded away. */
function programIn(tokens: MarkedToken[]): Tokens.Code | undefined {
  let isFolded = false;
  for (const token of tokens) {
    if (token.type === "html" && /<\/?details/i.test(token.raw)) {
      isFolded = !/<\/details/i.test(token.raw) && /solution|answer/i.test(token.raw);
    } else if (token.type === "code" && !isFolded) {
      if (!NOT_PROGRAMS.includes(token.lang ?? "") || MAIN.test(token.text)) {
        return token;
      }
    }
  }
  return undefined;
}
