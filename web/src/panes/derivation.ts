// Evaluation trees and typing derivations. One is shown as an image, in which nothing can run.

import { byId } from "../dom";
import { saveFile } from "../files";
import { splitArguments } from "../host/arguments";
import { Engine, Stopped } from "../host/engine";
import { rendered, renderedFailure } from "../messages";
import { onClick } from "../notice";
import { BROWSER } from "../platform";
import type { Workspace } from "../workspace";

const ZOOM_STEP = 1.25;
const LEAST_ZOOM = 0.05;
const MOST_ZOOM = 8;
/** A picture starts no smaller than can be read. */
const LEAST_FIRST_ZOOM = 0.7;

export class DerivationPane {
  private readonly engine = new Engine(BROWSER);
  /** A redraw stops the other one. */
  private readonly saver = new Engine(BROWSER);
  private readonly form = byId("derivation-form", HTMLFormElement);
  private readonly frame = byId("picture-frame", HTMLElement);
  private readonly picture = byId("picture", HTMLImageElement);
  private readonly messages = byId("derivation-messages", HTMLElement);
  private readonly subject = byId("definition", HTMLInputElement);
  private svg = "";
  /** It lasts until another program is opened. */
  private chosenZoom: number | undefined;

  constructor(private readonly workspace: Workspace) {
    this.form.addEventListener("change", () => void this.refresh());
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
    });
    workspace.onChange((change) => {
      if (change === "opened") {
        this.chosenZoom = undefined;
        this.subject.value = "main";
      }
    });
    onClick("zoom-in", () => {
      this.chooseZoom(this.zoom() * ZOOM_STEP);
    });
    onClick("zoom-out", () => {
      this.chooseZoom(this.zoom() / ZOOM_STEP);
    });
    onClick("zoom-fit", () => {
      this.chooseZoom(this.zoomThatFits());
    });
    onClick("save-svg", () => this.save("svg", "svg"));
    onClick("save-latex", () => this.save("latex", "tex"));
  }

  async refresh(): Promise<void> {
    try {
      const task = this.task("svg");
      const { output, messages } = await this.engine.doInstead(task);
      this.show(output, rendered(messages, task.source));
    } catch (failure) {
      if (!(failure instanceof Stopped)) {
        this.show("", [renderedFailure(failure)]);
      }
    }
  }

  private task(format: "svg" | "latex") {
    const source = this.workspace.program;
    const judgments = byId("judgments", HTMLSelectElement).value;
    const [, definition = "main", typed = ""] = /(\S+)(.*)/.exec(this.subject.value) ?? [];
    const isAsRun = definition === "main" && typed.trim() === "";
    const values = splitArguments(isAsRun ? source.arguments : typed);
    const hint = byId("derivation-hint", HTMLElement);
    hint.textContent = `With the arguments from the Run tab: ${source.arguments}`;
    hint.hidden = !isAsRun || values.length === 0 || judgments !== "evaluation";
    const question = { kind: "derive", judgments, definition, arguments: values, format } as const;
    return { kind: "ask", source, question } as const;
  }

  private show(svg: string, messages: HTMLElement[]): void {
    this.messages.replaceChildren(...messages);
    this.frame.hidden = svg === "";
    byId("picture-tools", HTMLFieldSetElement).disabled = svg === "";
    if (svg !== "" && svg !== this.svg) {
      this.svg = svg;
      URL.revokeObjectURL(this.picture.src);
      this.picture.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    }
    if (svg !== "") {
      this.resize();
    }
  }

  private async save(format: "svg" | "latex", extension: string): Promise<void> {
    const task = this.task(format);
    const { output } = await this.saver.do(task);
    const stem = task.source.name.replace(/\.\w+$/, "");
    saveFile(`${stem}-${task.question.judgments}.${extension}`, output);
  }

  /** Not the image's `naturalWidth`, which in WebKit follows the size that it is shown at. */
  private naturalSize(): { width: number; height: number } {
    const [, width, height] = /<svg [^>]*width="(\d+)" height="([\d.]+)"/.exec(this.svg) ?? [];
    return { width: Number(width), height: Number(height) };
  }

  private zoom(): number {
    return this.chosenZoom ?? Math.min(1, Math.max(LEAST_FIRST_ZOOM, this.zoomThatFits()));
  }

  private zoomThatFits(): number {
    return this.frame.clientWidth / this.naturalSize().width;
  }

  private chooseZoom(zoom: number): void {
    this.chosenZoom = Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, zoom));
    this.resize();
  }

  private resize(): void {
    const [{ width, height }, zoom] = [this.naturalSize(), this.zoom()];
    this.picture.width = Math.floor(width * zoom);
    this.picture.height = Math.floor(height * zoom);
  }
}
