// The lessons, as they arrive. One that is missing or odd keeps its place, with the reason.

import { reasonOf, setNotice } from "../notice";
import { LIST } from "./fragment";
import type { Lesson, Listed } from "./lesson";
import { Reader } from "./reader";

export class Course {
  lessons: Lesson[] = [];
  isListed = false;
  readonly whenListed: Promise<void>;
  private readonly reader = new Reader();
  private readonly readings = new Map<string, Promise<void>>();
  private readonly listeners: (() => void)[] = [];

  constructor() {
    this.whenListed = this.readList();
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  find(file: string | undefined): Lesson | undefined {
    return this.lessons.find((lesson) => lesson.file === file);
  }

  /** Waits for that lesson or, without a file, for the first. */
  async whenRead(file: string | undefined): Promise<void> {
    await this.whenListed;
    await this.readings.get(file ?? this.lessons[0]?.file ?? "");
  }

  async readAgain(lesson: Lesson): Promise<void> {
    await this.readLesson(lesson, this.lessons.indexOf(lesson));
    this.reader.close();
  }

  private async readList(): Promise<void> {
    let list: Listed[] = [];
    try {
      // Opened as a file, the page can fetch nothing, and has more than this to complain of.
      list = location.protocol === "file:" ? [] : await this.reader.list();
    } catch (failure) {
      setNotice("lessons", `There are no lessons. In lessons/${LIST}: ${reasonOf(failure)}.`);
    }
    this.lessons = list.map((listed) => unread(listed, "loading", []));
    this.isListed = true;
    for (const [index, listed] of list.entries()) {
      this.readings.set(listed.file, this.readLesson(listed, index));
    }
    void Promise.all(this.readings.values()).then(() => {
      this.reader.close();
    });
    this.tell();
  }

  private async readLesson(listed: Listed, index: number): Promise<void> {
    const lesson = await this.reader
      .lesson(listed)
      .catch((failure: unknown) => unread(listed, "unreadable", [reasonOf(failure)]));
    this.lessons[index] = lesson;
    if (lesson.faults.length > 0) {
      const faulty = this.lessons.filter(({ faults }) => faults.length > 0);
      setNotice("lessons", faulty.map(complaintOf).join(" "));
    }
    this.tell();
  }

  private tell(): void {
    for (const listener of this.listeners) {
      listener();
    }
  }
}

export function complaintOf({ file, faults }: Lesson): string {
  return `A problem with lessons/${file}: ${faults.join("; ")}.`;
}

function unread(listed: Listed, state: Lesson["state"], faults: string[]): Lesson {
  return { ...listed, state, program: undefined, checks: [], before: "", after: "", faults };
}
