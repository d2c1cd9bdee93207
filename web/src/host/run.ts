// Runs a program as compiled code: on words and, after an overflow, with exact numbers. If that meets
// an obstacle, the interpreter runs it.

import { runCompiled } from "./compiled";
import type { Library } from "./library";
import { type Answer, type Progress, type Run, type Source, hasError } from "./protocol";

export async function run(
  library: Library,
  source: Source,
  values: string[],
  stackBytes: number,
  onProgress: (progress: Progress) => void,
): Promise<Run> {
  const start = performance.now();
  const summarise = (answer: Answer, how: string) => {
    const ending = hasError(answer.messages) ? "Failed after" : "Finished in";
    return { ...answer, summary: `${ending} ${duration(performance.now() - start)}, ${how}.` };
  };

  // A run that starts again prints the same lines again.
  let printed = 0;
  const onLine = (output: string) => {
    if (output.length > printed) {
      onProgress({ printed: output.slice(printed) });
      printed = output.length;
    }
  };

  let obstacle = "the compiler could not cope with this program here";
  for (const exact of [false, true]) {
    const compiled = await library
      .ask(source, { kind: "compile", arguments: values, exact })
      .catch(() => undefined);
    if (!compiled) {
      break;
    }
    const { messages } = compiled.answer;
    if (hasError(messages)) {
      const what = (await areWrong(library, source, values)) ? "read the arguments" : "compile";
      return { ...compiled.answer, summary: `Failed to ${what}.` };
    }
    const ending = await runCompiled(compiled.module, stackBytes, onLine);
    if ("output" in ending) {
      if (ending.error !== undefined) {
        messages.push({ severity: "error", rendered: ending.error });
      }
      return summarise({ ...compiled.answer, output: ending.output }, "as compiled code");
    }
    if ("obstacle" in ending) {
      obstacle = ending.obstacle;
      break;
    }
  }

  const how = `in the interpreter, because ${obstacle}`;
  onProgress({ status: `Running ${how}…` });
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
