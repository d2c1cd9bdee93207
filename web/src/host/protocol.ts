// What a worker is asked, and its answers. web/wasm/src/requests.rs is the other side of a Question.

export const LANGUAGES = {
  lamp: "Typed LAMP",
  "lamp-untyped": "Untyped LAMP",
  "lambda-plus": "Lambda-plus 2022",
  "lambda-plus-2026": "Lambda-plus 2026",
  toy: "Toy calculus",
  stlc: "stlc",
};

export type Language = keyof typeof LANGUAGES;

export interface Source {
  name: string;
  text: string;
  /** With `auto`, it is judged from the name and the text, as the command line judges it. */
  language: Language | "auto";
  strict: boolean;
}

export interface Message {
  severity: "error" | "warning" | "note";
  /** The whole of it, as a terminal would show it. The other fields are its parts. */
  rendered: string;
  text?: string;
  /** The place that it is about, and then any related ones. A run-time error has none. */
  places?: Place[];
  help?: string | null;
}

/** `end` is just past it. Lines and columns count from 1. */
export interface Place {
  start: { line: number; column: number };
  end: { line: number; column: number };
  label: string | null;
}

/** Both count from 1, and are included. */
export interface Lines {
  start: number;
  end: number;
}

export interface Answer {
  output: string;
  messages: Message[];
  /** For each line of a dump, the definition that it came from. */
  origins: (Lines | null)[];
}

export interface Pass {
  name: string;
  summary: string;
}

export type Question =
  | { kind: "passes" | "language" | "signature" }
  | { kind: "compile"; arguments: string[]; exact?: boolean }
  | { kind: "evaluate"; arguments: string[] }
  | { kind: "derive"; judgments: string; definition: string; arguments: string[]; format: string }
  | { kind: "dump"; stage: string; without: string[] };

/** With a sentence on how it ended, what ran it, and how long that took. */
export interface Run extends Answer {
  summary: string;
}

export type Task =
  | { kind: "ask"; source: Source; question: Question }
  | { kind: "run"; source: Source; arguments: string[] }
  /** A message for the language server. */
  | { kind: "serve"; message: string };

export type AnswerTo<T extends Task> = T extends { kind: "run" }
  ? Run
  : T extends { kind: "serve" }
    ? string[]
    : T extends { question: { kind: "passes" } }
      ? Pass[]
      : T extends { question: { kind: "language" } }
        ? Language
        : Answer;

export interface Job {
  module: WebAssembly.Module;
  task: Task;
}

/** How a run is going, or some more lines of its output. Its answer has the whole output too. */
export type Progress = { status: string } | { printed: string };

/** Any number of reports of progress come before the answer or the failure. */
export type Outcome = { progress: Progress } | { answer: unknown } | { failure: string };

export function isLamp(language: Language): boolean {
  return language === "lamp" || language === "lamp-untyped";
}

export function hasError(messages: Message[]): boolean {
  return messages.some(({ severity }) => severity === "error");
}
