// What the page asks of lampc, and its answers. web/wasm/src/requests.rs is the other side.

export const LANGUAGES = {
  lamp: "Typed LAMP",
  "lamp-untyped": "Untyped LAMP",
  "lambda-plus": "Lambda-plus",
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

/** Both count from 1, and a column counts characters. */
export interface Place {
  line: number;
  column: number;
}

export interface Message {
  severity: "error" | "warning" | "note";
  text: string;
  rendered: string;
  help: string | null;
  start: Place | null;
  end: Place | null;
}

export interface Answer {
  output: string;
  messages: Message[];
  language: Language;
}

export interface Hover {
  start: Place;
  end: Place;
  signature: string;
  comment: string;
}

export interface Pass {
  name: string;
  summary: string;
}

export type Question =
  | { kind: "check" | "format" }
  | { kind: "passes" }
  | ({ kind: "hover" } & Place)
  | { kind: "run"; arguments: string[] }
  | { kind: "derive"; judgments: string; definition: string; format: "svg" | "latex" }
  | { kind: "dump"; stage: string; without: string[] };

export type AnswerTo<Q extends Question> = Q extends { kind: "hover" }
  ? Hover | null
  : Q extends { kind: "passes" }
    ? Pass[]
    : Answer;

export interface Job {
  module: WebAssembly.Module;
  source: Source;
  question: Question;
}

export type Outcome = { answer: unknown } | { failure: string };

export function isLamp(language: Language): boolean {
  return language === "lamp" || language === "lamp-untyped";
}
