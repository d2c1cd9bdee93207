// The program at a stage of the compiler, with a switch for each pass.

import { byId, make } from "../dom";
import { Engine, Stopped } from "../host/engine";
import type { Pass } from "../host/protocol";
import { rendered, renderedFailure } from "../messages";
import { BROWSER } from "../platform";
import { BLANK, type Workspace } from "../workspace";
import { Listing } from "./listing";

export class StagesPane {
  private readonly engine = new Engine(BROWSER);
  private readonly stage = byId("stage", HTMLSelectElement);
  private readonly passes = byId("passes", HTMLFieldSetElement);
  private readonly dump = byId("dump", HTMLElement);
  private readonly summary = byId("dump-size", HTMLElement);
  private listing: Listing | undefined;
  private cursorLine = 0;

  constructor(private readonly workspace: Workspace) {
    this.stage.addEventListener("change", () => void this.refresh());
    this.passes.addEventListener(
      "change",
      ({ target }) => void this.refresh(target as HTMLInputElement),
    );
    const engine = new Engine(BROWSER);
    engine.do({ kind: "ask", source: BLANK, question: { kind: "passes" } }).then(
      (passes) => {
        this.passes.append(...passes.map(switchFor));
        engine.stop();
      },
      (failure: unknown) => {
        this.dump.replaceChildren(renderedFailure(failure));
      },
    );
  }

  /** The line counts from 1. */
  followCursor(line: number): void {
    if (line !== this.cursorLine) {
      this.cursorLine = line;
      this.reveal(this.listing?.mark(line));
    }
  }

  /** `thrown` is the switch that has just been thrown, if any. */
  async refresh(thrown?: HTMLInputElement): Promise<void> {
    const stage = this.stage.value;
    this.passes.hidden = stage === "kernel";
    const unchecked = this.passes.querySelectorAll<HTMLInputElement>("input:not(:checked)");
    const without = this.passes.hidden ? [] : Array.from(unchecked, ({ value }) => value);
    const source = this.workspace.program;
    const task = (without: string[]) =>
      ({ kind: "ask", source, question: { kind: "dump", stage, without } }) as const;
    try {
      const [answer, withAllPasses] = await Promise.all([
        this.engine.doInstead(task(without)),
        without.length > 0 ? this.engine.do(task([])) : undefined,
      ]);
      this.listing = new Listing(answer, withAllPasses);
      this.dump.replaceChildren(...rendered(answer.messages, source), this.listing.element);
      this.listing.mark(this.cursorLine);
      this.summary.textContent = summarise(this.listing, without, thrown);
      this.reveal(thrown && this.listing.firstChange());
    } catch (failure) {
      if (!(failure instanceof Stopped)) {
        this.dump.replaceChildren(renderedFailure(failure));
        this.summary.textContent = "";
      }
    }
  }

  /** It scrolls only the listing, and not a phone's whole page. */
  private reveal(row: HTMLElement | undefined): void {
    if (row) {
      const [frame, { top, bottom }] = [
        this.dump.getBoundingClientRect(),
        row.getBoundingClientRect(),
      ];
      if (top < frame.top || bottom > frame.bottom) {
        this.dump.scrollTop += top - frame.top - frame.height / 4;
      }
    }
  }
}

function summarise({ lineCount, changes }: Listing, without: string[], thrown?: HTMLInputElement) {
  if (lineCount === 0) {
    return "";
  }
  let text = `${lineCount} lines. `;
  if (without.length === 0) {
    text += "Put the cursor in a definition to mark its code.";
  } else if (!changes) {
    text += "Too much has changed to show it.";
  } else if (changes.added + changes.removed === 0) {
    text += `Nothing changes at this stage without ${without.join(", ")}.`;
  } else {
    text += `Without ${without.join(", ")}, ${changes.added} come (+) and ${changes.removed} go (−).`;
  }
  return thrown ? `${text} ${thrown.value}: ${thrown.title}.` : text;
}

function switchFor({ name, summary }: Pass): HTMLElement {
  const box = make("input", "");
  Object.assign(box, { type: "checkbox", checked: true, value: name, title: summary });
  const label = make("label", "", box, name);
  label.title = summary;
  return label;
}
