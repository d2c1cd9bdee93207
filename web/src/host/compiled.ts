// Runs a module that lampc has compiled. src/back/wasm/host.rs lists what that imports.

import { Numbers, OutOfMemory } from "./numbers";

/** As for the interpreter, in web/wasm/src/requests.rs. */
const MOST_OUTPUT_BYTES = 1_000_000;

export type Ending =
  | { output: string; error?: string }
  /** A number has passed 64 bits, so the exact module must take over. */
  | { overflowed: true }
  /** The run could not be finished, and the interpreter may do better. */
  | { obstacle: string };

/** It unwinds the module's stack. */
class Ended extends Error {
  constructor(readonly ending: Ending) {
    super();
  }
}

const FULL_STACK = { obstacle: "the stack was full" };
const OUT_OF_MEMORY = "error: out of memory";

/** `onLine` is given all the output so far, whenever that gains a line. */
export async function runCompiled(
  bytes: BufferSource,
  stackBytes: number,
  onLine: (output: string) => void,
): Promise<Ending> {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const numbers = new Numbers();
  let memory: WebAssembly.Memory;
  let output = "";
  let line = "";
  let written = 0;
  const bytesAt = (address: number, length: number) =>
    new Uint8Array(memory.buffer, address, length);
  const write = (text: string, length = text.length) => {
    written += length;
    if (written > MOST_OUTPUT_BYTES) {
      const error = `error: the output is too long: the limit is ${MOST_OUTPUT_BYTES} bytes`;
      throw new Ended({ output: output + line, error });
    }
    line += text;
  };
  const lampc = {
    stackBytes,
    writeText(address: number, length: number) {
      write(decoder.decode(bytesAt(address, length)), length);
    },
    writeNatural(word: bigint) {
      write(BigInt.asUintN(64, word).toString());
    },
    writeInteger(word: bigint) {
      write(word.toString());
    },
    endLine() {
      write("\n");
      output += line;
      line = "";
      onLine(output);
    },
    fail(address: number, length: number) {
      throw new Ended({ output, error: decoder.decode(bytesAt(address, length)) + line });
    },
    stop(reason: 0 | 1 | 2) {
      const endings = [{ overflowed: true }, FULL_STACK, { output, error: OUT_OF_MEMORY }] as const;
      throw new Ended(endings[reason]);
    },
    calculate: (operator: number, left: bigint, right: bigint) =>
      numbers.calculate(operator, left, right),
    readNumber: (address: number, length: number) => numbers.read(bytesAt(address, length)),
    writeNumber(word: bigint) {
      write(numbers.value(word).toString());
    },
    forgetNumber(handle: bigint) {
      numbers.forget(handle);
    },
  };

  let exports: { memory: WebAssembly.Memory; main(): void };
  try {
    exports = (await WebAssembly.instantiate(bytes, { lampc })).instance.exports as typeof exports;
    memory = exports.memory;
  } catch {
    // Most likely it is too old to have tail calls.
    return { obstacle: "the WebAssembly engine here cannot run the compiled code" };
  }
  try {
    exports.main();
    return { output };
  } catch (error) {
    if (error instanceof Ended) {
      return error.ending;
    }
    if (error instanceof OutOfMemory) {
      return { output, error: OUT_OF_MEMORY };
    }
    if (/bigint/i.test(String(error))) {
      return { obstacle: "a number was too long for the JavaScript engine here" };
    }
    if (/stack|recursion/i.test(String(error))) {
      // Many recursions were under way at once. With no room, each is in memory from its start.
      return stackBytes > 0 ? runCompiled(bytes, 0, onLine) : FULL_STACK;
    }
    return { output, error: `internal error: ${String(error)}; please report this program` };
  }
}
