// The endings of files' names. A file has no other place for the language that was picked.

import type { Language, Source } from "./host/protocol";

/** The usual one comes first. LAMP's course names its files `.lp`. */
const ENDINGS: Record<Language, [string, ...string[]]> = {
  lamp: [".lamp", ".lp"],
  "lamp-untyped": [".lamp", ".lp"],
  "lambda-plus": [".lp"],
  "lambda-plus-2026": [".lp"],
  toy: [".toy"],
  stlc: [".stlc"],
};

/** The name, with an ending that suits the language. */
export function nameFor(name: string, language: Source["language"]): string {
  if (language === "auto" || ENDINGS[language].some((it) => name.toLowerCase().endsWith(it))) {
    return name;
  }
  const stem = name.replace(/\.(lamp|lp|toy|stlc)$/i, "");
  return (stem || "untitled") + ENDINGS[language][0];
}
