// What stands behind compiled code, tried in Node.js.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Library } from "../src/host/library";
import { run } from "../src/host/run";

const module = await WebAssembly.compile(readFileSync("dist/lampc.wasm"));

function runText(text: string, stackBytes: number, name = "p.lamp") {
  const source = { name, text, language: "auto", strict: false } as const;
  return run(new Library(module, "small"), source, [], stackBytes, () => undefined);
}

void test("a run goes on as compiled code if the engine's own stack is full", async () => {
  const text = "def F: Nat -> Nat = \\n. if n == 0 then 9 else F (n - 1) / 2\nmain: Nat = F 500000";
  const { output, summary } = await runText(text, 1 << 30);
  assert.equal(output, "0\n");
  assert.match(summary, /as compiled code/);
});

void test("the interpreter takes over if the engine refuses the module", async (context) => {
  const instantiate = WebAssembly.instantiate;
  context.mock.method(WebAssembly, "instantiate", (given: unknown) =>
    given === module ? instantiate(module) : Promise.reject(new WebAssembly.CompileError()),
  );
  const { output, summary } = await runText("main: Nat = 6 * 7", 1000);
  assert.equal(output, "42\n");
  assert.match(summary, /in the interpreter, because the WebAssembly engine/);
});

void test("every operator works on big numbers, as compiled code", async () => {
  const [a, b] = [3n ** 100n, 2n ** 62n];
  const text = `def Same: Nat -> Nat -> Nat = \\n. \\x. if n == 0 then x else Same (n - 1) x
    main: (Nat, Nat, Nat, Nat, Nat, Nat, Nat, Bool, Bool, Bool) =
      let a = Same 50 ${a} in let b = Same 50 ${b} in
      (a + b, a - b, b - a, a * b, a / b, a % b, b - 1, a == a + 0, a == b, b < a)`;
  const { output, summary } = await runText(text, 1000);
  const numbers = [a + b, a - b, 0, a * b, a / b, a % b, b - 1n];
  assert.equal(output, `(${numbers.join(", ")}, True, False, True)\n`);
  assert.match(summary, /as compiled code/);
});

void test("a negative number may be big", async () => {
  const big = 2n ** 70n;
  const { output } = await runText(`(0 - ${big}) * 3 - 1`, 1000, "p.lp");
  assert.equal(output, `${-big * 3n - 1n}\n`);
});

void test("big numbers count towards a limit on memory, until they are dead", async () => {
  const start = `type List = +{ 'nil: (), 'cons: (Nat, List) }
    def Square: Nat -> Nat -> Nat = \\n. \\x. if n == 0 then x else Square (n - 1) (x * x)
    def Count: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h % 2 + Count t }
    def Grow: Nat -> Nat -> List -> List = \\n. \\x. \\list. if n == 0 then list else`;
  const main = "\nmain: Nat = Count (Grow 1500 (Square 23 2) 'nil)";
  const dropping = await runText(`${start} Grow (n - 1) (x + 1) ('cons (x, 'nil))${main}`, 1000);
  assert.equal(dropping.output, "1\n");
  const keeping = await runText(`${start} Grow (n - 1) (x + 1) ('cons (x, list))${main}`, 1000);
  assert.equal(keeping.messages.at(-1)?.rendered, "error: out of memory");
});
