// The tabs beside the editor. As usual for tabs, the arrow keys move between them.

import { byId } from "./dom";

export class Tabs {
  private readonly tabs = [...document.querySelectorAll<HTMLElement>('[role="tab"]')];
  /** The id of the pane that is shown. */
  current = "run-pane";

  constructor(private readonly onSelect: () => void) {
    this.tabs.forEach((tab, index) => {
      tab.addEventListener("click", () => {
        this.select(paneOf(tab));
      });
      tab.addEventListener("keydown", ({ key }) => {
        const step = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
        const next = this.tabs.at((index + step) % this.tabs.length);
        if (step !== 0 && next) {
          next.focus();
          this.select(paneOf(next));
        }
      });
    });
  }

  select(pane: string): void {
    this.current = pane;
    for (const tab of this.tabs) {
      const isSelected = paneOf(tab) === pane;
      tab.setAttribute("aria-selected", String(isSelected));
      tab.tabIndex = isSelected ? 0 : -1;
      byId(paneOf(tab), HTMLElement).hidden = !isSelected;
    }
    this.onSelect();
  }
}

function paneOf(tab: HTMLElement): string {
  return tab.getAttribute("aria-controls") ?? "";
}
