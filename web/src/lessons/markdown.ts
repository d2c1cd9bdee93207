// Reads the lessons and their list, which are Markdown files. lessons/README.md describes their form.

import { Lexer, type MarkedToken, type Token, type Tokens, marked } from "marked";
import { LIST, linkedFile } from "./fragment";
import type { Check, Lesson, Listed } from "./lesson";
import { printedForm } from "./value";

const NUMBERED_ITEM = /^ *\d+[.)]\s+(.*)/gm;
const FRONT_MATTER = /^---\n(?:\w.*:.*\n)(?:.*\n)*?---\n/;
const COMMENT = /<!--.*?-->/gs;
const ARGUMENTS = /^arguments?:?$/i;
const RESULT = /^results?:?$/i;
/** What the results are called in a table that was probably meant for checks. */
const OUTCOME = /result|output|expect/i;
const SHELLS = ["sh", "bash", "shell", "console"];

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
  const code = all.filter((token) => token.type === "code").find(isProgram);
  const tokens = all.filter((token) => token !== heading && token !== code);
  const table = tokens.filter((token) => token.type === "table").find(isTableOfChecks);
  // Only the values of LAMP are known here. A sibling language's results are compared as text.
  const isLamp = !code || (/\bmain\b/.test(code.text) && !code.text.includes(";;"));
  const faults = table ? faultsOfTable(table, isLamp) : faultsWithoutTable(all);
  const checks = table && faults.length === 0 ? table.rows.map((row) => checkOf(table, row)) : [];
  // A table that cannot be checked stays in the text.
  const end = table && checks.length > 0 ? tokens.indexOf(table) : tokens.length;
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

function plainText(tokens: Token[]): string {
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

function isProgram({ lang = "" }: Tokens.Code): boolean {
  return !SHELLS.includes(lang);
}

function isTableOfChecks(table: Tokens.Table): boolean {
  return columnOf(table, ARGUMENTS) >= 0;
}

function columnOf({ header }: Tokens.Table, name: RegExp): number {
  return header.findIndex(({ tokens }) => name.test(plainText(tokens).trim()));
}

function checkOf(table: Tokens.Table, row: Tokens.TableCell[]): Check {
  const given = columnOf(table, ARGUMENTS);
  const named = columnOf(table, RESULT);
  return { arguments: valuesIn(row[given]), result: valuesIn(row[named >= 0 ? named : given + 1]) };
}

/** A cell's code or, without any, its text if that is values. Other words are only remarks. */
function valuesIn(cell: Tokens.TableCell | undefined): string {
  const code: string[] = [];
  void marked.walkTokens(cell?.tokens ?? [], (token) => {
    if (token.type === "codespan") {
      code.push((token as Tokens.Codespan).text);
    }
  });
  const text = plainText(cell?.tokens ?? []).trim();
  const withoutSeparators = (values: string) => values.replace(/[\s,]/g, "");
  if (code.length > 0) {
    const isAllCode = withoutSeparators(code.join("")) === withoutSeparators(text);
    return isAllCode ? code.join(", ") : (code[0] ?? "");
  }
  return printedForm(`(${text})`) !== undefined || /^\d[\d ]*$/.test(text) ? text : "";
}

function faultsOfTable(table: Tokens.Table, isLamp: boolean): string[] {
  if (table.rows.length === 0) {
    return ["the table of checks has no rows"];
  }
  const faults = [];
  for (const [index, row] of table.rows.entries()) {
    const { result } = checkOf(table, row);
    const place = `row ${index + 1} of the table of checks`;
    if (result === "") {
      faults.push(`${place} has no result; write one as \`code\``);
    } else if (isLamp && printedForm(result) === undefined) {
      faults.push(`${place} has the result ${result}, which is no value`);
    }
  }
  return faults;
}

/** Looks for what was meant to be a table of checks. */
function faultsWithoutTable(tokens: MarkedToken[]): string[] {
  let isInExercise = false;
  for (const token of tokens) {
    if (token.type === "heading") {
      isInExercise = /exercise/i.test(token.text);
    } else if (token.type === "table" && isInExercise && columnOf(token, OUTCOME) >= 0) {
      return ["the exercise's table is not checked, as it has no column headed Arguments"];
    } else if (token.type !== "code" && /^\W*arguments\W*\|/im.test(token.raw)) {
      return [
        "the table of checks cannot be read; it needs a row `| --- | --- |` under its header, and cannot be in a list",
      ];
    }
  }
  return [];
}
