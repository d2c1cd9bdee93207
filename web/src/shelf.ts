// The programs that this browser keeps, each under a key of its own. Other tabs write here too, so
// nothing is replaced or removed unless this page has seen it.

import { type Program, deserialise, serialise } from "./program";
import * as storage from "./storage";

const PREFIX = "lampc.program.";
const LAST_OPEN = "lampc.last";
/** A lesson's own program, or with an id before `lesson`, a copy of it. */
const KEY_OF_LESSON = /^lampc\.program\.(?:\d+\.\w*\.)?lesson\.(.+)$/s;

export function keyOfLesson(file: string): string {
  return `${PREFIX}lesson.${file}`;
}

/** The file of the lesson that a program belongs to. */
export function lessonOf(key: string): string | undefined {
  return KEY_OF_LESSON.exec(key)?.[1];
}

export function isCopyOfLesson(key: string): boolean {
  const lesson = lessonOf(key);
  return lesson !== undefined && key !== keyOfLesson(lesson);
}

export function newKey(): string {
  return `${PREFIX}${Date.now()}.${Math.random().toString(36).slice(2)}`;
}

/** A copy stays with the lesson of its original. */
export function keyOfCopy(original: string): string {
  const lesson = lessonOf(original);
  return lesson === undefined ? newKey() : `${newKey()}.lesson.${lesson}`;
}

export class Shelf {
  /** The programs that the browser has refused to store. They last as long as the page. */
  private readonly unstored = new Map<string, Program>();
  /** What was stored under each key when this page last took it or wrote it. */
  private readonly seen = new Map<string, string | undefined>();

  hasUnstored(): boolean {
    return this.unstored.size > 0;
  }

  /** By their keys, oldest first. What cannot be read is left where it is. */
  all(): Map<string, Program> {
    const keys = [...this.unstored.keys(), ...storage.keys()];
    const programs = new Map<string, Program>();
    for (const key of keys.filter((key) => key.startsWith(PREFIX)).sort()) {
      const program = this.get(key);
      if (program) {
        programs.set(key, program);
      }
    }
    return programs;
  }

  get(key: string): Program | undefined {
    return this.unstored.get(key) ?? deserialise(storage.read(key) ?? "");
  }

  /** Like `get`, for a program that is about to be shown. That makes it safe to write over. */
  take(key: string): Program | undefined {
    if (this.unstored.has(key)) {
      return this.unstored.get(key);
    }
    const stored = storage.read(key);
    const program = deserialise(stored ?? "");
    if (program) {
      this.seen.set(key, stored);
    }
    return program;
  }

  /** Whether something under the key would outlast the page. */
  isStored(key: string): boolean {
    return storage.read(key) !== undefined;
  }

  holdsUnseen(key: string): boolean {
    const stored = storage.read(key);
    return stored !== undefined && stored !== this.seen.get(key);
  }

  /** Gives the key that the program went under: that of a copy, if `key` holds something unseen. */
  put(key: string, program: Program): string {
    this.unstored.delete(key);
    const place = this.store(key, program);
    // There may be room by now for those that were refused.
    for (const [refused, waiting] of [...this.unstored]) {
      if (refused !== place) {
        this.unstored.delete(refused);
        this.store(refused, waiting);
      }
    }
    return place;
  }

  remove(key: string): void {
    this.unstored.delete(key);
    if (!this.holdsUnseen(key)) {
      storage.remove(key);
    }
  }

  /** In this tab, or else in any. */
  lastOpen(): string | undefined {
    return this.lastOpenInThisTab() ?? storage.read(LAST_OPEN);
  }

  lastOpenInThisTab(): string | undefined {
    return storage.read(LAST_OPEN, "sessionStorage");
  }

  noteOpen(key: string): void {
    storage.write(LAST_OPEN, key, "sessionStorage");
    storage.write(LAST_OPEN, key);
  }

  private store(wanted: string, program: Program): string {
    const key = this.holdsUnseen(wanted) ? keyOfCopy(wanted) : wanted;
    const serialised = serialise(program);
    if (storage.write(key, serialised)) {
      this.seen.set(key, serialised);
    } else {
      this.unstored.set(key, program);
    }
    return key;
  }
}
