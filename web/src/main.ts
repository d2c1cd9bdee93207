// Puts the page together.

import { Address } from "./address";
import { debounced } from "./dom";
import { Editor } from "./editor/editor";
import { Course } from "./lessons/course";
import { LessonPane } from "./lessons/pane";
import { connectMenus } from "./menus";
import { dismissNotices, notify, notifyOf, onClick } from "./notice";
import { DerivationPane } from "./panes/derivation";
import { RunPane } from "./panes/run";
import { StagesPane } from "./panes/stages";
import { connectSettings, showLanguage } from "./settings";
import { connectSplitters } from "./splitters";
import { Tabs } from "./tabs";
import { Workspace } from "./workspace";

const REFRESH_PAUSE_MS = 400;

const course = new Course();
const workspace = new Workspace();
workspace.onChange(() => {
  document.body.inert = false;
  // A notice is about what was there before.
  notify("");
});
const runPane = new RunPane(workspace);
const derivationPane = new DerivationPane(workspace);
const stagesPane = new StagesPane(workspace);
const tabs = new Tabs(refreshPane);
new Editor(
  workspace,
  (language) => {
    showLanguage(workspace, language);
  },
  (line) => {
    stagesPane.followCursor(line);
  },
);
connectMenus(workspace);
connectSettings(workspace);
connectSplitters();
workspace.onChange(debounced(REFRESH_PAUSE_MS, refreshPane));
const address = new Address(workspace, course, new LessonPane(workspace, course));

onClick("dismiss", dismissNotices);
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    tabs.select("run-pane");
    void runPane.run();
  }
});
address.start().catch(notifyOf);

function refreshPane(): void {
  if (tabs.current === "derivation-pane") {
    void derivationPane.refresh();
  } else if (tabs.current === "stages-pane") {
    void stagesPane.refresh();
  }
}
