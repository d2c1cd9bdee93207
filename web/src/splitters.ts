// The bars between panes. Dragging one, or an arrow key on it, sets how much of their row or column
// the pane before it takes. style.css uses that as `--across` or `--down`.

const LEAST_PERCENT = 15;
const PERCENT_PER_KEY = 3;
const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export function connectSplitters(): void {
  for (const bar of document.querySelectorAll<HTMLElement>(".splitter")) {
    const [pane, both] = [bar.previousElementSibling, bar.parentElement];
    if (pane instanceof HTMLElement && both) {
      new Splitter(bar, pane, both);
    }
  }
}

class Splitter {
  constructor(
    private readonly bar: HTMLElement,
    private readonly pane: HTMLElement,
    private readonly both: HTMLElement,
  ) {
    bar.addEventListener("pointerdown", ({ pointerId }) => {
      bar.setPointerCapture(pointerId);
    });
    bar.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      if (bar.hasPointerCapture(pointerId)) {
        this.moveTo(this.percentAt(clientX - bar.offsetWidth / 2, clientY - bar.offsetHeight / 2));
      }
    });
    bar.addEventListener("keydown", (event) => {
      const step = STEPS[event.key];
      if (step !== undefined && !event.altKey) {
        event.preventDefault();
        this.moveTo(this.percent() + step * PERCENT_PER_KEY);
      }
    });
    bar.addEventListener("dblclick", () => {
      pane.style.removeProperty(this.property());
    });
    new ResizeObserver(() => {
      bar.ariaOrientation = this.isStacked() ? "horizontal" : "vertical";
      bar.ariaValueNow = String(Math.round(this.percent()));
    }).observe(pane);
  }

  private moveTo(percent: number): void {
    const allowed = Math.min(100 - LEAST_PERCENT, Math.max(LEAST_PERCENT, percent));
    this.pane.style.setProperty(this.property(), `${allowed}%`);
  }

  private percent(): number {
    const { right, bottom } = this.pane.getBoundingClientRect();
    return this.percentAt(right, bottom);
  }

  private percentAt(x: number, y: number): number {
    const { left, top, width, height } = this.both.getBoundingClientRect();
    return 100 * (this.isStacked() ? (y - top) / height : (x - left) / width);
  }

  private isStacked(): boolean {
    return getComputedStyle(this.both).flexDirection === "column";
  }

  private property(): string {
    return this.isStacked() ? "--down" : "--across";
  }
}
