// The menu of lessons, and the lesson whose program is open.

import { byId, make } from "../dom";
import { notify, onClick } from "../notice";
import { type Program, newProgram, serialise } from "../program";
import { keyOfLesson, lessonOf } from "../shelf";
import { onOutsideChange } from "../storage";
import { BLANK, type Workspace } from "../workspace";
import { type Course, complaintOf } from "./course";
import { Exercise } from "./exercise";
import type { Lesson } from "./lesson";
import {
  givenProgram,
  isSolved,
  migrateTick,
  noteGiven,
  noteSolved,
  onGivenElsewhere,
} from "./progress";
import { textOf } from "./text";

export class LessonPane {
  private readonly pane = byId("lesson", HTMLElement);
  private readonly title = byId("lesson-title", HTMLElement);
  private readonly menu = byId("lessons", HTMLSelectElement);
  private readonly exercise: Exercise;
  private current: Lesson | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly course: Course,
  ) {
    this.exercise = new Exercise(workspace, () => {
      if (this.current) {
        noteSolved(this.current);
        this.showProgress();
      }
    });
    course.onChange(() => {
      for (const lesson of course.lessons) {
        migrateTick(lesson);
        workspace.keepOnlyIfEdited(programOf(lesson));
      }
      this.refresh();
    });
    workspace.onChange((change) => {
      if (change === "opened") {
        this.refresh();
      }
    });
    onOutsideChange(() => {
      this.showProgress();
    });
    // That tab may have a later version, which this one must not put the earlier in place of.
    onGivenElsewhere((file) => {
      const lesson = course.find(file);
      if (lesson?.state === "read" && isOutdated(lesson)) {
        void course.readAgain(lesson);
      }
    });
    this.menu.addEventListener("change", () => {
      const chosen = course.find(this.menu.value);
      if (chosen) {
        this.open(chosen);
      }
    });
    onClick("start-again", () => {
      this.startAgain();
    });
  }

  open(lesson: Lesson): void {
    const key = keyOfLesson(lesson.file);
    if (!this.workspace.open(key)) {
      noteGiven(lesson, programOf(lesson));
      this.workspace.open(this.workspace.shelf.put(key, programOf(lesson)));
    }
  }

  private startAgain(): void {
    const lesson = this.current;
    if (lesson && this.workspace.startAgain(programOf(lesson))) {
      notify("Your earlier version is kept under Your programs.");
    }
    this.refresh();
  }

  private refresh(): void {
    const lesson = this.course.find(lessonOf(this.workspace.key));
    if (lesson !== this.current) {
      this.show(lesson);
    }
    const isOwnProgram =
      lesson?.state === "read" && this.workspace.key === keyOfLesson(lesson.file);
    if (isOwnProgram) {
      this.updateIfUnedited(lesson);
    }
    byId("outdated", HTMLElement).hidden = !isOwnProgram || !isOutdated(lesson);
    this.showProgress();
  }

  /** A program that the student has not edited follows the teacher's changes. */
  private updateIfUnedited(lesson: Lesson): void {
    const [given, latest] = [givenProgram(lesson), programOf(lesson)];
    const { text } = this.workspace.program;
    if (text !== latest.text && text !== given?.text) {
      return;
    }
    noteGiven(lesson, latest);
    if (given && serialise(given) !== serialise(latest)) {
      this.workspace.edit(latest, "updated");
    }
  }

  private show(lesson: Lesson | undefined): void {
    // What had the focus, such as a link to this lesson, is about to go.
    const hadFocus = byId("lesson-text", HTMLElement).contains(document.activeElement);
    this.current = lesson;
    this.pane.hidden = !lesson;
    this.exercise.show(lesson?.checks ?? []);
    document.title = `${lesson ? `${lesson.title} · ` : ""}LAMP playground`;
    if (!lesson) {
      return;
    }
    const { file, state, before, after, faults } = lesson;
    this.title.textContent = this.heading(lesson);
    byId("start-again", HTMLButtonElement).disabled = state !== "read";
    byId("lesson-before", HTMLElement).replaceChildren(
      state === "loading" ? make("p", "", "Loading the lesson…") : "",
      faults.length > 0 ? make("p", "message warning", complaintOf(lesson)) : "",
      textOf(before, file, this.course),
    );
    byId("lesson-after", HTMLElement).replaceChildren(textOf(after, file, this.course));
    byId("lesson-text", HTMLElement).scrollTop = 0;
    if (hadFocus) {
      this.title.focus();
    }
  }

  private showProgress(): void {
    const { lessons, isListed } = this.course;
    this.menu.length = 1;
    for (const lesson of lessons) {
      const mark = isSolved(lesson) ? " ✓" : "";
      this.menu.add(new Option(this.heading(lesson) + mark, lesson.file));
    }
    this.menu.value = this.current?.file ?? "";
    this.menu.ariaBusy = String(!isListed || lessons.some(({ state }) => state === "loading"));
    byId("solved", HTMLElement).hidden = !this.current || !isSolved(this.current);
  }

  private heading(lesson: Lesson): string {
    return `${this.course.lessons.indexOf(lesson) + 1}. ${lesson.title}`;
  }
}

/** Whether the student's program was started from another than the lesson now has. */
function isOutdated(lesson: Lesson): boolean {
  const given = givenProgram(lesson);
  return given !== undefined && given.text !== programOf(lesson).text;
}

/** A lesson without code has a blank program to try things in. */
function programOf({ file, program, checks }: Lesson): Program {
  const name = `${file.replace(/^.*\/|\.\w+$/g, "")}.lamp`;
  return newProgram(name, program ?? BLANK.text, checks[0]?.arguments);
}
