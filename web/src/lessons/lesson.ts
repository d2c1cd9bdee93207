// What the page knows of a lesson.

export interface Listed {
  file: string;
  title: string;
}

export interface Lesson extends Listed {
  /** Until a lesson is read, it has only what the list says of it. */
  state: "loading" | "unreadable" | "read";
  /** Nothing if the lesson has no code. */
  program: string | undefined;
  /** Empty if there is no exercise. */
  checks: Check[];
  /** The HTML before and after the table of checks. The program is left out. */
  before: string;
  after: string;
  /** What is wrong with the file, for its teacher. */
  faults: string[];
}

export interface Check {
  arguments: string;
  result: string;
}
