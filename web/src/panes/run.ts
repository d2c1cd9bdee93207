// Runs the program, and shows what it printed.

import { byId, make } from "../dom";
import { splitArguments } from "../host/arguments";
import { Engine, Stopped } from "../host/engine";
import { rendered, renderedFailure } from "../messages";
import { onClick } from "../notice";
import { BROWSER } from "../platform";
import { type Program, serialise } from "../program";
import type { Workspace } from "../workspace";

/** It has a little of all that the compiler's passes look for. */
const SAMPLE = `type List = +{ 'nil: (), 'cons: (Nat, List) }
def Upto: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n * n % 7, Upto (n - 1))
def Fold: (Nat -> Nat -> Nat) -> List -> Nat = \\f. \\{ 'nil: 0, 'cons (h, t): f h (Fold f t) }
def Map: (Nat -> Nat) -> List -> List = \\f. \\{ 'nil: 'nil, 'cons (h, t): 'cons (f h, Map f t) }
def Most: Nat -> Nat -> Nat = \\a. \\b. if a < b then b else a
def Rounds: Nat -> Nat -> Nat = \\n. \\total.
  if n == 0 then total else Rounds (n - 1) (total + Fold Most (Map (\\x. x + n) (Upto n)))
main: Nat -> (Nat, List) = \\n. (Rounds n 0, Upto n)`;

/**
 * A browser compiles each of lampc's own functions when it is first called, which would make a first
 * run a tenth of a second slower. All workers share that code, so this has it made beforehand.
 */
async function warmUp(): Promise<void> {
  const engine = new Engine(BROWSER);
  const source = { name: "sample.lamp", text: SAMPLE, language: "lamp", strict: false } as const;
  for (const exact of [false, true]) {
    await engine.do({
      kind: "ask",
      source,
      question: { kind: "compile", arguments: ["3"], exact },
    });
  }
  engine.stop();
}

export class RunPane {
  private readonly engine = new Engine(BROWSER);
  private readonly result = byId("result", HTMLElement);
  private readonly status = byId("run-status", HTMLElement);
  private readonly stopButton = byId("stop", HTMLButtonElement);
  private runs = 0;
  /** The program that the result is of. */
  private shown: Program | undefined;

  constructor(private readonly workspace: Workspace) {
    // If lampc cannot be loaded, the editor says so.
    warmUp().catch(() => undefined);
    const values = byId("arguments", HTMLInputElement);
    values.addEventListener("input", () => {
      workspace.edit({ arguments: values.value });
    });
    byId("run-form", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      void this.run();
    });
    onClick("stop", () => {
      // A button that is disabled loses the focus.
      byId("run", HTMLElement).focus();
      this.engine.stop();
    });
    workspace.onChange((change) => {
      if (change !== "edited") {
        values.value = workspace.program.arguments;
      }
      if (change === "opened") {
        this.runs += 1;
        this.engine.stop();
        this.show("", []);
      }
      this.markIfStale();
    });
  }

  async run(): Promise<void> {
    const { program } = this.workspace;
    const run = ++this.runs;
    const printed = make("pre", "output");
    this.show("Running…", []);
    this.stopButton.disabled = false;
    try {
      const { output, messages, summary } = await this.engine.doInstead(
        { kind: "run", source: program, arguments: splitArguments(program.arguments) },
        (progress) => {
          if ("status" in progress) {
            this.status.textContent = progress.status;
          } else {
            printed.append(progress.printed);
            this.result.replaceChildren(printed);
          }
        },
      );
      // An idle worker would keep all the memory that the program took.
      this.engine.stop();
      this.show(summary, [make("pre", "output", output), ...rendered(messages, program)], program);
    } catch (failure) {
      if (!(failure instanceof Stopped)) {
        this.show("Failed.", [renderedFailure(failure)], program);
      } else if (run === this.runs) {
        this.show("Stopped.", printed.hasChildNodes() ? [printed] : [], program);
      }
    }
  }

  private show(status: string, contents: HTMLElement[], program?: Program): void {
    this.status.textContent = status;
    this.result.replaceChildren(...contents);
    this.stopButton.disabled = true;
    this.shown = program;
    this.markIfStale();
  }

  private markIfStale(): void {
    const isStale = !!this.shown && serialise(this.shown) !== serialise(this.workspace.program);
    byId("stale", HTMLElement).hidden = !isStale;
    this.result.classList.toggle("stale", isStale);
  }
}
