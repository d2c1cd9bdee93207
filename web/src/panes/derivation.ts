// Evaluation trees and typing derivations. One is shown as an image, in which nothing can run.

import { byId, onClick, rendered, renderedFailure } from "../dom";
import { Engine, Stopped } from "../engine";
import { saveFile } from "../files";
import type { Workspace } from "../workspace";

const ZOOM_STEP = 1.25;
const LEAST_ZOOM = 0.05;
const MOST_ZOOM = 8;
/** A picture starts no smaller than can be read. */
const LEAST_FIRST_ZOOM = 0.7;

export class DerivationPane {
  private readonly engine = new Engine();
  private readonly form = byId("derivation-form", HTMLFormElement);
  private readonly frame = byId("picture-frame", HTMLElement);
  private readonly picture = byId("picture", HTMLImageElement);
  private readonly messages = byId("derivation-messages", HTMLElement);
  private zoom = 1;

  constructor(private readonly workspace: Workspace) {
    this.form.addEventListener("change", () => void this.refresh());
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
    });
    this.picture.addEventListener("load", () => {
      this.setZoom(Math.min(1, Math.max(LEAST_FIRST_ZOOM, this.zoomThatFits())));
    });
    onClick("zoom-in", () => {
      this.setZoom(this.zoom * ZOOM_STEP);
    });
    onClick("zoom-out", () => {
      this.setZoom(this.zoom / ZOOM_STEP);
    });
    onClick("zoom-fit", () => {
      this.setZoom(this.zoomThatFits());
    });
    onClick("save-svg", () => this.save("svg", "svg"));
    onClick("save-latex", () => this.save("latex", "tex"));
  }

  async refresh(): Promise<void> {
    try {
      const { output, messages } = await this.engine.askInstead(
        this.workspace.program,
        this.question("svg"),
      );
      this.show(output, rendered(messages));
    } catch (failure) {
      if (!(failure instanceof Stopped)) {
        this.show("", [renderedFailure(failure)]);
      }
    }
  }

  private question(format: "svg" | "latex") {
    const judgments = byId("judgments", HTMLSelectElement).value;
    const definition = byId("definition", HTMLInputElement).value.trim() || "main";
    return { kind: "derive", judgments, definition, format } as const;
  }

  private show(svg: string, messages: HTMLElement[]): void {
    URL.revokeObjectURL(this.picture.src);
    this.frame.hidden = svg === "";
    byId("picture-tools", HTMLFieldSetElement).disabled = svg === "";
    if (svg !== "") {
      this.picture.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    }
    this.messages.replaceChildren(...messages);
  }

  private async save(format: "svg" | "latex", extension: string): Promise<void> {
    const { program } = this.workspace;
    const question = this.question(format);
    const { output } = await this.engine.ask(program, question);
    saveFile(`${program.name.replace(/\.\w+$/, "")}-${question.judgments}.${extension}`, output);
  }

  private zoomThatFits(): number {
    return this.frame.clientWidth / this.picture.naturalWidth;
  }

  private setZoom(zoom: number): void {
    this.zoom = Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, zoom));
    this.picture.width = Math.floor(this.picture.naturalWidth * this.zoom);
  }
}
