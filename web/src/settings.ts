// The open program's name, language and strictness.

import { byId } from "./dom";
import { nameFor } from "./endings";
import { LANGUAGES, type Language, isLamp } from "./host/protocol";
import { isChoiceOfLanguage } from "./program";
import type { Workspace } from "./workspace";

export function connectSettings(workspace: Workspace): void {
  const name = byId("name", HTMLInputElement);
  const language = byId("language", HTMLSelectElement);
  const strict = byId("strict", HTMLInputElement);
  language.append(...Object.entries(LANGUAGES).map(([value, text]) => new Option(text, value)));
  // The name from before a language was picked, so that Automatic brings its ending back.
  let ownName: string | undefined;
  name.addEventListener("input", () => {
    ownName = undefined;
    workspace.edit({ name: name.value });
  });
  language.addEventListener("change", () => {
    const chosen = language.value;
    if (isChoiceOfLanguage(chosen)) {
      ownName ??= workspace.program.name;
      workspace.edit({ language: chosen, name: nameFor(ownName, chosen) });
    }
  });
  strict.addEventListener("change", () => {
    workspace.edit({ strict: strict.checked });
  });
  workspace.onChange((change) => {
    const { program } = workspace;
    if (change !== "edited") {
      ownName = undefined;
    }
    // To set the same text would move the cursor.
    if (name.value !== program.name) {
      name.value = program.name;
    }
    // While the name is typed, the controls beside it stay where they are.
    if (change !== "edited" || document.activeElement !== name) {
      name.style.setProperty("--length", String(program.name.length));
    }
    language.value = program.language;
    strict.checked = program.strict;
  });
}

/** `judged` is the language that the program is read in. */
export function showLanguage(workspace: Workspace, judged: Language): void {
  const isAutomatic = workspace.program.language === "auto";
  byId("judged-language", HTMLOptionElement).text = isAutomatic
    ? `${LANGUAGES[judged]} (auto)`
    : "Automatic";
  for (const id of ["format", "go-to-definition", "rename"]) {
    byId(id, HTMLButtonElement).disabled = !isLamp(judged);
  }
}
