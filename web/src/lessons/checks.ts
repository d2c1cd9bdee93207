// Finds a lesson's table of checks, and reads it or says why it cannot.

import { type MarkedToken, type Tokens, marked } from "marked";
import type { Check } from "./lesson";
import { plainText } from "./plain";
import { printedForm } from "./value";

const ARGUMENTS = /^arguments?:?$/i;
const RESULT = /^results?:?$/i;
/** What the results are called in a table that was probably meant for checks. */
const OUTCOME = /result|output|expect/i;

interface Reading {
  /** Nothing unless it can be checked. Any other table stays in the lesson's text. */
  table?: Tokens.Table;
  checks: Check[];
  faults: string[];
}

export function readChecks(tokens: MarkedToken[], results: "values" | "text"): Reading {
  const candidates = tokens.filter((token) => token.type === "table").filter(isTableOfChecks);
  const table = candidates.find(({ header }) => header[0]?.text === "Arguments") ?? candidates[0];
  if (!table) {
    return { checks: [], faults: faultsWithoutTable(tokens) };
  }
  const checks = [];
  const faults = table.rows.length === 0 ? ["the table of checks has no rows"] : [];
  const [given, named] = [columnOf(table, ARGUMENTS), columnOf(table, RESULT)];
  for (const [index, row] of table.rows.entries()) {
    const [values, result] = [valuesIn(row[given]), valuesIn(row[named >= 0 ? named : 1])];
    const place = `row ${index + 1} of the table of checks`;
    if (values === "" && /^['\d]/.test(row[given]?.text ?? "")) {
      faults.push(`${place} has arguments among other words; write them as \`code\``);
    } else if (result === "") {
      faults.push(`${place} has no result; write one as \`code\``);
    } else if (results === "values" && printedForm(result) === undefined) {
      faults.push(`${place} has the result ${result}, which is no value`);
    }
    checks.push({ arguments: values, result });
  }
  if (faults.length > 0) {
    return { checks: [], faults };
  }
  if (candidates.some((other) => other !== table && columnOf(other, RESULT) >= 0)) {
    faults.push("only one table of checks is used; put all the rows in it");
  }
  return { table, checks, faults };
}

/** It starts with `Arguments`, or its first two columns are the arguments and the result. */
function isTableOfChecks(table: Tokens.Table): boolean {
  const columns = [columnOf(table, ARGUMENTS), columnOf(table, RESULT)];
  return columnOf(table, /^arguments$/i) === 0 || columns.every((it) => it === 0 || it === 1);
}

function columnOf({ header }: Tokens.Table, name: RegExp): number {
  return header.findIndex(({ tokens }) => name.test(plainText(tokens).trim()));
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

/** Looks for what was meant to be a table of checks. */
function faultsWithoutTable(tokens: MarkedToken[]): string[] {
  let isInExercise = false;
  for (const token of tokens) {
    if (token.type === "heading") {
      isInExercise = /exercise/i.test(token.text);
    } else if (token.type === "table" && isInExercise && columnOf(token, OUTCOME) >= 0) {
      return ["the exercise's table is not checked, as its first column is not headed Arguments"];
    } else if (token.type !== "code" && /^\W*arguments\W*\|/im.test(token.raw)) {
      return [
        "the table of checks cannot be read; it needs a row `| --- | --- |` under its header, and cannot be in a list",
      ];
    }
  }
  return [];
}
