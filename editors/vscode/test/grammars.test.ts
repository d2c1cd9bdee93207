import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { OnigScanner, OnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar } from "vscode-textmate";
import manifest from "../package.json";

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({
      createOnigScanner: (patterns) => new OnigScanner(patterns),
      createOnigString: (text) => new OnigString(text),
    }),
  ),
  loadGrammar(scope) {
    const grammar = manifest.contributes.grammars.find(({ scopeName }) => scopeName === scope);
    return Promise.resolve(
      grammar && parseRawGrammar(readFileSync(grammar.path, "utf8"), grammar.path),
    );
  },
});

/** The pieces of a text whose innermost scope starts with `scope`, with a space between each two. */
async function pieces(language: string, text: string, scope: string): Promise<string> {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert(grammar);
  const found = [];
  let state = INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    for (const token of tokens.filter(({ scopes }) => scopes.at(-1)?.startsWith(scope))) {
      found.push(line.slice(token.startIndex, token.endIndex));
    }
  }
  return found.join(" ");
}

const CASES: [string, string, Record<string, string>][] = [
  [
    "lamp",
    "rec L = +{ 'if: Nat } # type 'x\ndef F2: L = \\rec. match iffy { 'if x1: 12 <= True }",
    {
      storage: "rec def \\",
      "entity.name.type": "L",
      "keyword.control": "match",
      "variable.other": "'if rec iffy 'if x1",
      "variable.other.enummember": "'if 'if",
      constant: "12 True",
      comment: "# type 'x",
    },
  ],
  [
    "lamp-untyped",
    "main = \\match. if match then 1 else 2",
    { "keyword.control": "if then else", variable: "match match" },
  ],
  [
    "lambda-plus",
    "fun f with in' = isnil #in' in f Nil // let",
    { "keyword.control": "with in", "keyword.operator": "= #", constant: "Nil", comment: "// let" },
  ],
  [
    "lambda-plus-2026",
    "fun rec f with ends: List['a] = match isnil with Nil -> $1 true end // is",
    {
      storage: "fun rec",
      "keyword.control": "with match with end",
      "variable.other": "f ends isnil $1",
      support: "List",
      entity: "'a",
      constant: "Nil true",
      comment: "// is",
    },
  ],
  [
    "toy",
    "let funny = fun x -> true in 1",
    { storage: "fun", variable: "funny x", constant: "true 1" },
  ],
  [
    "stlc",
    '(* let\n*) Lx:Nat. concat "if\n(*" Left;;',
    {
      comment: "(*  let *)",
      string: '" if (* "',
      storage: "L",
      variable: "x Left",
      support: "Nat concat",
    },
  ],
];

for (const [language, text, expected] of CASES) {
  void test(language, async () => {
    for (const [scope, wanted] of Object.entries(expected)) {
      assert.equal(await pieces(language, text, scope), wanted, scope);
    }
  });
}

void test("every language has a grammar, comments and brackets", () => {
  const { languages, grammars } = manifest.contributes;
  assert.deepEqual(
    languages.map(({ id }) => id),
    grammars.map(({ language }) => language),
  );
  for (const { configuration } of languages) {
    const settings = JSON.parse(readFileSync(configuration, "utf8")) as object;
    assert("comments" in settings && "brackets" in settings, configuration);
  }
});
