// What the browser remembers of each lesson besides its program: whether it is solved, and enough of
// the lesson as it was to tell when the teacher has changed it.

import { type Program, deserialise, serialise } from "../program";
import * as storage from "../storage";
import type { Lesson } from "./lesson";

const SOLVED = "lampc.solved.";
const CHECKS = "lampc.checks.";
const GIVEN = "lampc.given.";

/** A tick holds only for the checks that it was earned with. */
export function isSolved(lesson: Lesson): boolean {
  return hasTick(lesson) && storage.read(CHECKS + lesson.file) === checksOf(lesson);
}

export function noteSolved(lesson: Lesson): void {
  storage.write(CHECKS + lesson.file, checksOf(lesson));
  storage.write(SOLVED + lesson.file, "true");
}

/** Release 3e584fc stored a tick without its checks. Such a tick is taken to be for today's. */
export function migrateTick(lesson: Lesson): void {
  if (lesson.checks.length > 0 && hasTick(lesson) && !storage.read(CHECKS + lesson.file)) {
    noteSolved(lesson);
  }
}

/** The program that the student's own was started from. */
export function givenProgram({ file }: Lesson): Program | undefined {
  return deserialise(storage.read(GIVEN + file) ?? "");
}

export function noteGiven({ file }: Lesson, program: Program): void {
  storage.write(GIVEN + file, serialise(program));
}

/** Calls the listener with a lesson's file when another tab has started that lesson afresh. */
export function onGivenElsewhere(listener: (file: string) => void): void {
  addEventListener("storage", ({ key }) => {
    if (key?.startsWith(GIVEN)) {
      listener(key.slice(GIVEN.length));
    }
  });
}

function hasTick({ file }: Lesson): boolean {
  return storage.read(SOLVED + file) === "true";
}

function checksOf({ checks }: Lesson): string {
  return JSON.stringify(checks.map((check) => [check.arguments, check.result]));
}
