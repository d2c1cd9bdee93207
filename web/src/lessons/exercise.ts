// The table of an exercise's checks, and the buttons that run and stop them.

import { byId, make } from "../dom";
import { splitArguments } from "../host/arguments";
import { Engine, Stopped } from "../host/engine";
import type { Run, Source } from "../host/protocol";
import { rendered } from "../messages";
import { onClick, reasonOf } from "../notice";
import { BROWSER } from "../platform";
import type { Workspace } from "../workspace";
import type { Check } from "./lesson";
import { printedForm } from "./value";

const MOST_SECONDS_A_ROW = 5;
const MOST_CHARACTERS_SHOWN = 200;

class TooSlow extends Error {}

export class Exercise {
  private readonly engine = new Engine(BROWSER);
  private readonly checkButton = byId("check", HTMLButtonElement);
  private readonly stopButton = byId("stop-check", HTMLButtonElement);
  private readonly verdict = byId("verdict", HTMLElement);
  private rows: { check: Check; mark: HTMLElement }[] = [];
  /** The program that the marks are for. */
  private checked: Source | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly onSolved: () => void,
  ) {
    onClick("check", () => this.check());
    onClick("stop-check", () => {
      this.stop();
    });
    workspace.onChange(() => {
      const { text, language, strict } = workspace.program;
      const { checked } = this;
      if (text !== checked?.text || language !== checked.language || strict !== checked.strict) {
        this.reset();
      }
    });
  }

  show(checks: Check[]): void {
    byId("exercise", HTMLElement).hidden = checks.length === 0;
    this.rows = checks.map((check) => ({ check, mark: make("td", "mark") }));
    const cell = (text: string) => make("td", "", text === "" ? "none" : make("code", "", text));
    byId("checks", HTMLElement).replaceChildren(
      ...this.rows.map(({ check, mark }) =>
        make("tr", "", cell(check.arguments), cell(check.result), mark),
      ),
    );
    this.reset();
  }

  /** It also ends a check that is under way. */
  private reset(): void {
    this.end();
    this.checked = undefined;
    this.verdict.replaceChildren();
    for (const { mark } of this.rows) {
      mark.replaceChildren();
    }
  }

  private end(): void {
    this.engine.stop();
    this.stopButton.disabled = true;
  }

  /** The marks so far stay, and so does what is known to be wrong. */
  private stop(): void {
    // A button that is disabled loses the focus.
    this.checkButton.focus();
    this.end();
    for (const { check, mark } of this.rows) {
      if (mark.querySelector(".running")) {
        mark.replaceChildren(markOf("stopped", "■"));
        this.verdict.append(make("p", "", "Stopped", ...forArguments(check), "."));
      }
    }
  }

  private async check(): Promise<void> {
    const isUnderWay = !this.stopButton.disabled;
    if (isUnderWay) {
      return;
    }
    this.reset();
    const source = this.workspace.program;
    this.checked = source;
    this.stopButton.disabled = false;
    let hasFailed = false;
    for (const { check, mark } of this.rows) {
      mark.replaceChildren(markOf("running", ""));
      let fault;
      try {
        fault = faultIn(await this.run(source, check), source, check);
      } catch (failure) {
        if (failure instanceof Stopped) {
          return;
        }
        fault = failure instanceof TooSlow ? tooSlow(check) : make("p", "fails", reasonOf(failure));
      }
      mark.replaceChildren(fault ? markOf("fails", "✗") : markOf("passes", "✓"));
      if (fault && !hasFailed) {
        hasFailed = true;
        this.announce(fault);
      }
    }
    this.end();
    if (!hasFailed) {
      this.onSolved();
      this.announce(make("p", "passes", "Solved. Well done!"));
    }
  }

  private async run(source: Source, check: Check): Promise<Run> {
    // The time that lampc takes to load is not the program's.
    await this.engine.do({ kind: "ask", source, question: { kind: "language" } });
    const timer = setTimeout(() => {
      this.engine.stop(new TooSlow());
    }, MOST_SECONDS_A_ROW * 1000);
    try {
      const values = splitArguments(check.arguments);
      return await this.engine.do({ kind: "run", source, arguments: values });
    } finally {
      clearTimeout(timer);
    }
  }

  private announce(verdict: HTMLElement): void {
    this.verdict.replaceChildren(verdict);
    this.verdict.scrollIntoView({ block: "nearest" });
  }
}

function faultIn({ output, messages }: Run, source: Source, check: Check): HTMLElement | undefined {
  const errors = messages.filter(({ severity }) => severity === "error");
  if (errors.length > 0) {
    return rendered(errors, source)[0];
  }
  const printed = output.trim();
  if (printed === check.result || printed === printedForm(check.result)) {
    return undefined;
  }
  const shown = make("code", "", printed.slice(0, MOST_CHARACTERS_SHOWN));
  return make("p", "fails", "Not yet. Your program gives ", shown, ...forArguments(check), ".");
}

function tooSlow(check: Check): HTMLElement {
  const start = `Not yet. Your program had not ended after ${MOST_SECONDS_A_ROW} seconds`;
  const advice = ". It may be in an endless loop: does each recursive call get nearer to the end?";
  return make("p", "fails", start, ...forArguments(check), advice);
}

function forArguments(check: Check): (string | HTMLElement)[] {
  return check.arguments === "" ? [] : [" for ", make("code", "", check.arguments)];
}

function markOf(state: "running" | "stopped" | "passes" | "fails", sign: string): HTMLElement {
  return Object.assign(make("span", state, sign), { role: "img", ariaLabel: state, title: state });
}
