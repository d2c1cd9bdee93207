// Runs a program as compiled code or, if that meets an obstacle, again in the interpreter.

import { runCompiled } from "./compiled";
import type { Library } from "./library";
import { type Answer, type Run, type Source, hasError } from "./protocol";

export async function run(
  library: Library,
  source: Source,
  values: string[],
  stackBytes: number,
  onProgress: (text: string) => void,
): Promise<Run> {
  const start = performance.now();
  const summarise = (answer: Answer, how: string) => {
    const ending = hasError(answer.messages) ? "Failed after" : "Finished in";
    return { ...answer, summary: `${ending} ${duration(performance.now() - start)}, ${how}.` };
  };

  let obstacle = "the compiler could not cope with this program here";
  const compiled = await library
    .ask(source, { kind: "compile", arguments: values })
    .catch(() => undefined);
  if (compiled) {
    const { messages } = compiled.answer;
    if (hasError(messages)) {
      const what = (await areWrong(library, source, values)) ? "read the arguments" : "compile";
      return { ...compiled.answer, summary: `Failed to ${what}.` };
    }
    const ending = await runCompiled(compiled.module, stackBytes);
    if ("output" in ending) {
      if (ending.error !== undefined) {
        messages.push({ severity: "error", rendered: ending.error });
      }
      return summarise({ ...compiled.answer, output: ending.output }, "as compiled code");
    }
    obstacle = ending.obstacle;
  }

  const how = `in the interpreter, because ${obstacle}`;
  onProgress(`Running ${how}…`);
  const { answer } = await library.ask(source, { kind: "evaluate", arguments: values });
  return summarise(answer, how);
}

/** For a run that was refused: the arguments are to blame if the program compiles without them. */
async function areWrong(library: Library, source: Source, values: string[]): Promise<boolean> {
  if (values.length === 0) {
    return false;
  }
  return library.ask(source, { kind: "compile", arguments: [] }).then(
    ({ answer }) => !hasError(answer.messages),
    () => true,
  );
}

function duration(milliseconds: number): string {
  return milliseconds < 1000
    ? `${Math.ceil(milliseconds)} ms`
    : `${(milliseconds / 1000).toFixed(2)} s`;
}
