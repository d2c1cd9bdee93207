// The page's address and its history. A lesson is at `#lesson=FILE`, and a share link holds a whole
// program. Going to a lesson or from one is a step that Back undoes.

import type { Course } from "./lessons/course";
import { fragmentOfLesson, lessonInFragment } from "./lessons/fragment";
import type { LessonPane } from "./lessons/pane";
import { fromFragment, isLink } from "./link";
import { notifyOf } from "./notice";
import type { Program } from "./program";
import { lessonOf } from "./shelf";
import { BLANK, type Workspace } from "./workspace";

/** How long a visit waits for its lesson, before the page starts without it. */
const PATIENCE_MS = 2000;

/** What an entry in the browser's history had open. */
interface Visit {
  key: string;
  /** For a program that may be dropped when it is left, such as an example. */
  unedited?: Program;
}

export class Address {
  constructor(
    private readonly workspace: Workspace,
    private readonly course: Course,
    private readonly lessonPane: LessonPane,
  ) {}

  async start(): Promise<void> {
    const wanted =
      lessonInFragment(location.hash) ?? lessonOf(this.workspace.shelf.lastOpen() ?? "");
    const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
    await Promise.race([this.course.whenRead(wanted), patience]);
    this.workspace.onChange((change) => {
      const visit = currentVisit();
      // An edit changes the key too, if it has to go into a copy.
      const isOutdated =
        visit?.key !== this.workspace.key || (visit.unedited && !this.workspace.isUnedited());
      if (change === "opened" || isOutdated) {
        this.record();
      }
    });
    addEventListener("popstate", () => void this.follow(currentVisit()));
    // A tab whose own storage has been cleared starts as a new one does.
    await this.follow(this.workspace.shelf.lastOpenInThisTab() ? currentVisit() : null);
  }

  /** Opens what the address names. */
  private async follow(visit: Visit | null): Promise<void> {
    const fragment = location.hash;
    const lesson = lessonInFragment(fragment);
    // With no visit in this entry, `record` fills it in, and does not add another.
    history.replaceState(null, "");
    try {
      if (isLink(fragment)) {
        this.workspace.add(await fromFragment(fragment));
      } else if (!(visit && lessonOf(visit.key) === lesson && this.workspace.open(visit.key))) {
        await this.openAfresh(lesson, visit);
      }
    } catch (failure) {
      await this.resume();
      this.record();
      notifyOf(failure);
    }
  }

  /** For an entry that is new, or whose program is no longer stored. */
  private async openAfresh(lesson: string | undefined, visit: Visit | null): Promise<void> {
    if (lesson !== undefined) {
      await this.openLesson(lesson);
    } else if (visit?.unedited) {
      this.workspace.add(visit.unedited);
    } else if (visit) {
      throw new Error("The program that was open here has been deleted.");
    } else {
      await this.resume();
    }
  }

  /** Makes sure that some program is open. A first visit gets the first lesson. */
  private async resume(): Promise<void> {
    if (!this.hasProgram()) {
      await this.openLesson(undefined);
    }
  }

  /** Without a file, it is the first if there is any. */
  private async openLesson(file: string | undefined): Promise<void> {
    if (this.course.lessons.length === 0) {
      // The list is late or missing, and the page works without it.
      if (!this.hasProgram()) {
        this.workspace.add(BLANK);
      }
      const meanwhile = this.workspace.program;
      await this.course.whenListed;
      if (this.workspace.program !== meanwhile) {
        return;
      }
    }
    const lesson = file === undefined ? this.course.lessons[0] : this.course.find(file);
    if (lesson) {
      this.lessonPane.open(lesson);
    } else if (file !== undefined) {
      throw new Error(`There is no lesson ${file} here.`);
    }
  }

  /** If none is open yet, it tries the one that was last open. */
  private hasProgram(): boolean {
    return this.workspace.key !== "" || this.workspace.resume();
  }

  /** It also takes a share link out of the address, so that a reload shows the later edits. */
  private record(): void {
    const { key, program } = this.workspace;
    const lesson = lessonOf(key);
    const fragment = lesson === undefined ? "" : fragmentOfLesson(lesson);
    const address = location.pathname + location.search + fragment;
    const visit: Visit = { key, unedited: this.workspace.isUnedited() ? program : undefined };
    const left = currentVisit();
    if (left && lessonOf(left.key) !== lesson) {
      history.pushState(visit, "", address);
    } else {
      history.replaceState(visit, "", address);
    }
  }
}

function currentVisit(): Visit | null {
  return history.state as Visit | null;
}
