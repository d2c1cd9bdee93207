// Runs the program in the interpreter.

import { splitArguments } from "../arguments";
import { byId, make, onClick, rendered, renderedFailure } from "../dom";
import { Engine, Stopped } from "../engine";
import type { Workspace } from "../workspace";

export class RunPane {
  private readonly engine = new Engine();
  private readonly result = byId("result", HTMLElement);
  private readonly status = byId("run-status", HTMLElement);
  private readonly stopButton = byId("stop", HTMLButtonElement);
  private runs = 0;

  constructor(private readonly workspace: Workspace) {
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
      if (change === "opened") {
        values.value = workspace.program.arguments;
        this.runs += 1;
        this.engine.stop();
        this.show("", []);
      }
    });
  }

  async run(): Promise<void> {
    const { program } = this.workspace;
    const run = ++this.runs;
    const start = performance.now();
    this.show("Running…", []);
    this.stopButton.disabled = false;
    try {
      const { output, messages } = await this.engine.askInstead(program, {
        kind: "run",
        arguments: splitArguments(program.arguments),
      });
      const ending = messages.some(({ severity }) => severity === "error")
        ? "Failed after"
        : "Finished in";
      this.show(`${ending} ${((performance.now() - start) / 1000).toFixed(2)} s.`, [
        make("pre", "output", output),
        ...rendered(messages),
      ]);
    } catch (failure) {
      if (!(failure instanceof Stopped)) {
        this.show("Failed.", [renderedFailure(failure)]);
      } else if (run === this.runs) {
        this.show("Stopped.", []);
      }
    }
  }

  private show(status: string, contents: HTMLElement[]): void {
    this.status.textContent = status;
    this.result.replaceChildren(...contents);
    this.stopButton.disabled = true;
  }
}
