// Which program is open. Every change is stored at once, and whatever is opened becomes a program
// of its own.

import { setNotice } from "./notice";
import { type Program, newProgram, serialise } from "./program";
import { Shelf, keyOfCopy, newKey } from "./shelf";
import { onOutsideChange } from "./storage";

declare const BUNDLED_EXAMPLES: { name: string; text: string; arguments: string }[];

export const EXAMPLES = BUNDLED_EXAMPLES.map((example) =>
  newProgram(example.name, example.text, example.arguments),
);
export const BLANK = newProgram("untitled.lamp", "main: Nat = 0\n");

const FORKED =
  "This program was changed in another tab meanwhile. You are now editing a copy, and both are under Your programs.";
const NO_ROOM_FOR_COPY =
  "This browser has no room to keep your version, so it stays as it is. Delete a program first.";

/**
 * Another program has been `opened`. Or this one has been `edited` in one of its fields, `replaced`
 * at the user's wish, or `updated` from outside: by another tab, or by a teacher.
 */
export type Change = "opened" | "edited" | "replaced" | "updated";

export class Workspace {
  readonly shelf = new Shelf();
  /** Empty until a program is open. */
  key = "";
  program = BLANK;
  /** The programs that come with the page, serialised. */
  private readonly pristine = new Set([BLANK, ...EXAMPLES].map(serialise));
  /** The keys of the programs that this page has added, until they are edited. */
  private readonly asAdded = new Set<string>();
  private readonly listeners: ((change: Change) => void)[] = [];

  constructor() {
    onOutsideChange(() => {
      this.catchUp();
    });
  }

  onChange(listener: (change: Change) => void): void {
    this.listeners.push(listener);
  }

  keepOnlyIfEdited(program: Program): void {
    this.pristine.add(serialise(program));
  }

  /** Whether the open program is still as it came, and so may be dropped when it is left. */
  isUnedited(): boolean {
    return this.isPristine(this.program) || this.asAdded.has(this.key);
  }

  /** The user's own programs, oldest first, and the open one even if another tab has removed it. */
  listed(): [string, Program][] {
    const programs = this.shelf.all().set(this.key, this.program);
    const listed = [...programs].filter(([key, it]) => key === this.key || !this.isPristine(it));
    return listed.sort(([one], [other]) => (one < other ? -1 : 1));
  }

  /** Opens the program that was last open, or else the newest, and tells whether there is any. */
  resume(): boolean {
    const others = this.listed().filter(([key]) => key !== this.key);
    return this.open(this.shelf.lastOpen() ?? "") || this.open(others.at(-1)?.[0] ?? "");
  }

  /** Opens it as a new program. */
  add(program: Program): void {
    const key = this.shelf.put(newKey(), program);
    this.asAdded.add(key);
    this.open(key);
  }

  /** Tells whether there is such a program. */
  open(key: string): boolean {
    const program = this.shelf.take(key);
    if (!program) {
      return false;
    }
    if (key !== this.key && this.wasOnlyLookedAt()) {
      this.shelf.remove(this.key);
    }
    this.shelf.noteOpen(key);
    this.key = key;
    this.program = program;
    this.tell("opened");
    return true;
  }

  edit(fields: Partial<Program>, change: Change = "edited"): void {
    this.program = { ...this.program, ...fields };
    this.asAdded.delete(this.key);
    const key = this.shelf.put(this.key, this.program);
    if (key !== this.key) {
      this.key = key;
      this.shelf.noteOpen(key);
      setNotice("copy", FORKED);
    }
    this.tell(change);
  }

  /** Puts `program` in place of the open one, and tells whether that has been kept as a copy. */
  startAgain(program: Program): boolean {
    this.catchUp();
    const isEdited = this.program.text !== program.text;
    if (isEdited) {
      const copy = this.shelf.put(keyOfCopy(this.key), this.program);
      if (this.shelf.isStored(this.key) && !this.shelf.isStored(copy)) {
        this.shelf.remove(copy);
        throw new Error(NO_ROOM_FOR_COPY);
      }
    }
    this.edit(program, "replaced");
    return isEdited;
  }

  deleteOpen(): void {
    this.shelf.remove(this.key);
    if (!this.resume()) {
      this.add(BLANK);
    }
  }

  /** Shows what another tab has made of the open program. */
  private catchUp(): void {
    const newer = this.shelf.holdsUnseen(this.key) && this.shelf.take(this.key);
    if (newer) {
      this.program = newer;
      this.asAdded.delete(this.key);
      this.tell("updated");
    }
  }

  /** Whether the open program came with the page, or is an unedited twin of a stored one. */
  private wasOnlyLookedAt(): boolean {
    const text = serialise(this.program);
    const isTwin = ([key, other]: [string, Program]) =>
      key !== this.key && serialise(other) === text;
    const hasTwin = this.asAdded.has(this.key) && [...this.shelf.all()].some(isTwin);
    return hasTwin || this.isPristine(this.program);
  }

  private isPristine(program: Program): boolean {
    return this.pristine.has(serialise(program));
  }

  private tell(change: Change): void {
    for (const listener of this.listeners) {
      listener(change);
    }
  }
}
