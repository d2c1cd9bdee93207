// The page's address and its history. A lesson is at `#lesson=FILE`, and a share link holds a whole
// program. Going to a lesson or from one is a step that Back undoes.

import type { Course } from "./lessons/course";
import { fragmentOfLesson, lessonInFragment } from "./lessons/fragment";
import type { LessonPane } from "./lessons/pane";
import { fromFragment, isLink } from "./link";
import { notify, notifyOf } from "./notice";
import type { Program } from "./program";
import { lessonOf } from "./shelf";
import { BLANK, type Workspace } from "./workspace";

/** How long a visit waits for its lesson, before the page starts without it. */
const PATIENCE_MS = 2000;

/** The state of an entry in the history. One without it is filled by the next program to open. */
interface Visit {
  key: string;
  /** For a program that is not kept once it is left, such as an example. */
  pristine?: Program;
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
      // An edit changes the key if it has to go into a copy.
      if (change === "opened" || currentVisit()?.key !== this.workspace.key) {
        this.record();
      }
    });
    addEventListener("popstate", () => void this.follow());
    await this.follow();
  }

  /** Opens what the address names. */
  private async follow(): Promise<void> {
    const [fragment, visit] = [location.hash, currentVisit()];
    const lesson = lessonInFragment(fragment);
    history.replaceState(null, "");
    if (isLink(fragment)) {
      await this.followLink(fragment);
    } else if (lesson !== undefined) {
      // The entry may be of a copy of the lesson's program.
      if (!visit || lessonOf(visit.key) !== lesson || !this.workspace.open(visit.key)) {
        await this.openLesson(lesson);
      }
    } else if (
      visit &&
      (this.workspace.key !== "" || visit.key === this.workspace.shelf.lastOpen())
    ) {
      if (!this.workspace.open(visit.key)) {
        this.workspace.add(visit.pristine ?? BLANK);
      }
    } else {
      await this.resume();
    }
  }

  private async followLink(fragment: string): Promise<void> {
    try {
      this.workspace.add(await fromFragment(fragment));
    } catch (failure) {
      await this.resume();
      notifyOf(failure);
    }
  }

  /** Makes sure that some program is open. A first visit gets the first lesson. */
  private async resume(): Promise<void> {
    if (this.workspace.key === "" && !this.workspace.resume()) {
      await this.openLesson(undefined);
    }
  }

  /** Without a file, it is the first. */
  private async openLesson(file: string | undefined): Promise<void> {
    if (!this.course.isListed) {
      this.openAnything();
      const meanwhile = this.workspace.program;
      await this.course.whenListed;
      if (this.workspace.program !== meanwhile) {
        return;
      }
    }
    const lesson = file === undefined ? this.course.lessons[0] : this.course.find(file);
    if (lesson) {
      this.lessonPane.open(lesson);
      return;
    }
    this.openAnything();
    if (file !== undefined && this.course.lessons.length > 0) {
      notify(`There is no lesson ${file} here.`);
    }
  }

  private openAnything(): void {
    if (this.workspace.key === "" && !this.workspace.resume()) {
      this.workspace.add(BLANK);
    }
  }

  /** It also takes a share link out of the address, so that a reload shows the later edits. */
  private record(): void {
    const { key, program } = this.workspace;
    const lesson = lessonOf(key);
    const fragment = lesson === undefined ? "" : fragmentOfLesson(lesson);
    const address = location.pathname + location.search + fragment;
    const visit: Visit = {
      key,
      pristine: this.workspace.isPristine(program) ? program : undefined,
    };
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
