// The controls that choose a program: the user's own, the examples, files and links.

import { byId } from "./dom";
import { nameFor } from "./endings";
import { readFile, saveFile } from "./files";
import { Engine } from "./host/engine";
import { LANGUAGES, type Source } from "./host/protocol";
import { toFragment } from "./link";
import { notify, notifyOf, onClick, setNotice } from "./notice";
import { BROWSER } from "./platform";
import { newProgram } from "./program";
import { isCopyOfLesson } from "./shelf";
import { onOutsideChange } from "./storage";
import { BLANK, EXAMPLES, type Workspace } from "./workspace";

const UNSTORED = "This browser will not store your work, or has no more room. Save it to a file.";

export function connectMenus(workspace: Workspace): void {
  connectExamples(workspace);
  connectPrograms(workspace);
  connectFiles(workspace);
  onClick("save", () => save(workspace));
  onClick("share", () => share(workspace));
  workspace.onChange(() => {
    setNotice("storage", workspace.shelf.hasUnstored() ? UNSTORED : "");
  });
  addEventListener("beforeunload", (event) => {
    if (workspace.shelf.hasUnstored()) {
      event.preventDefault();
    }
  });
}

function connectExamples(workspace: Workspace): void {
  const examples = byId("examples", HTMLSelectElement);
  examples.append(...EXAMPLES.map(({ name }) => new Option(name)));
  examples.addEventListener("change", () => {
    const example = EXAMPLES.find(({ name }) => name === examples.value);
    if (example) {
      workspace.add(example);
    }
  });
  workspace.onChange(() => {
    const { name, text } = workspace.program;
    // The menu names an example only while that is what is open, so it can be chosen afresh.
    examples.value = EXAMPLES.some((example) => example.name === name && example.text === text)
      ? name
      : "";
  });
}

function connectPrograms(workspace: Workspace): void {
  const programs = byId("programs", HTMLSelectElement);
  let listedName = "";
  const list = () => {
    const namesakes = new Map<string, number>();
    programs.replaceChildren();
    for (const [key, { name }] of workspace.listed()) {
      const label = isCopyOfLesson(key) ? `${name}, a copy` : name;
      const number = (namesakes.get(label) ?? 0) + 1;
      namesakes.set(label, number);
      programs.append(new Option(number === 1 ? label : `${label} (${number})`, key));
    }
    programs.value = workspace.key;
    listedName = workspace.program.name;
  };
  programs.addEventListener("change", () => {
    if (!workspace.open(programs.value)) {
      list();
      notify("That program has been deleted in another tab.");
    }
  });
  onOutsideChange(list);
  workspace.onChange((change) => {
    const isAsListed = workspace.program.name === listedName && workspace.key === programs.value;
    if (change !== "edited" || !isAsListed) {
      list();
    }
  });

  onClick("new", () => {
    workspace.add(BLANK);
  });
  onClick("delete", () => {
    if (confirm(`Delete ${workspace.program.name} from this browser?`)) {
      workspace.deleteOpen();
    }
  });
}

function connectFiles(workspace: Workspace): void {
  const openAll = async (files: File[]) => {
    for (const file of files) {
      workspace.add(newProgram(file.name, await readFile(file)));
    }
  };
  const chooser = byId("file", HTMLInputElement);
  chooser.addEventListener("change", () => {
    openAll([...(chooser.files ?? [])]).catch(notifyOf);
    chooser.value = "";
  });
  onClick("open", () => {
    chooser.click();
  });

  // The editor would put a dropped file into its text, and the browser would leave the page for it.
  const takeFiles = (event: DragEvent) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      event.stopPropagation();
      if (event.type === "drop") {
        openAll([...event.dataTransfer.files]).catch(notifyOf);
      }
    }
  };
  addEventListener("dragover", takeFiles, { capture: true });
  addEventListener("drop", takeFiles, { capture: true });
}

/** Says so if the file, which has only a name and a text, would be read in another language. */
async function save(workspace: Workspace): Promise<void> {
  const { program } = workspace;
  const name = nameFor(program.name, program.language) || BLANK.name;
  saveFile(name, program.text);
  if (program.language === "auto" && name === program.name) {
    return;
  }
  const engine = new Engine(BROWSER);
  const languageOf = (source: Source) =>
    engine.do({ kind: "ask", source, question: { kind: "language" } });
  try {
    const meant = await languageOf(program);
    const reopened = await languageOf({ ...program, name, language: "auto" });
    if (reopened !== meant) {
      notify(
        `${name} is saved, but its name and text do not show its language, so it would open as ${LANGUAGES[reopened]}. ` +
          `Pick ${LANGUAGES[meant]} again then, or give lampc --lang ${meant}.`,
      );
    }
  } finally {
    engine.stop();
  }
}

async function share(workspace: Workspace): Promise<void> {
  const field = byId("link", HTMLInputElement);
  field.value = new URL(await toFragment(workspace.program), location.href).href;
  byId("share-dialog", HTMLDialogElement).showModal();
  field.select();
  let status = "It has been copied.";
  try {
    await navigator.clipboard.writeText(field.value);
  } catch {
    status = "Copy it from here.";
  }
  byId("link-status", HTMLElement).textContent = status;
}
