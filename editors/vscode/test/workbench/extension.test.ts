import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BIN, workbenchTest, write, type Workbench } from "./workbench";

/**
 * Shows that a language stays. The extension acts on each set of diagnostics, so by the time that
 * a later set is on the screen, it has had its chance.
 */
async function expectLanguageStays(bench: Workbench, language: string): Promise<void> {
  for (const name of ["first", "second"]) {
    await bench.press("ControlOrMeta+End");
    await bench.type(` + ${name} `);
    await bench.expectProblem(`there is no variable named \`${name}\``);
  }
  assert.equal(await bench.language(), language);
}

workbenchTest("Enter after a keyword starts a line, and Tab indents by 2", async (bench) => {
  const start = "def Insert: Nat = 1\n";
  await bench.start({ "a.lamp": start + "main" });
  await bench.open("a.lamp");
  await bench.expectErrors(1);

  await bench.press("ControlOrMeta+End");
  await bench.type(": Nat =\n\tlet elems = 2 in");
  await bench.expectOffer("in");
  await bench.type("\nif elems == 2 then");
  await bench.expectOffer("then");
  await bench.type("\n\tIns");
  await bench.expectOffer("Insert");
  // The first Enter takes the offer.
  await bench.type("\n\n");
  await bench.press("Backspace");
  await bench.type("else");
  await bench.expectOffer("else");
  await bench.type("\n\t0");

  const main = "main: Nat =\n  let elems = 2 in\n  if elems == 2 then\n    Insert\n  else\n    0";
  await bench.expectText("a.lamp", start + main);
  await bench.expectErrors(0);
});

workbenchTest("completion in the middle of a word replaces all of it", async (bench) => {
  await bench.start({ "a.lamp": "def Insert: Nat = 1\nmain: Nat = Insxyz" });
  await bench.open("a.lamp");
  await bench.expectErrors(1);
  await bench.press("ControlOrMeta+End", "ArrowLeft", "ArrowLeft", "ArrowLeft", "Control+Space");
  await bench.expectOffer("Insert");
  await bench.press("Enter");
  await bench.expectText("a.lamp", "def Insert: Nat = 1\nmain: Nat = Insert");
});

workbenchTest("a quick fix adds the missing branches on their own lines", async (bench) => {
  const start = "type T = +{ 'a: (), 'b: (), 'c: Nat }\ndef F: T -> Nat = \\t.\n  match t {\n";
  const end = "\n  }\nmain: Nat = F 'a\n";
  await bench.start({ "a.lamp": `${start}    'a: 0${end}` });
  await bench.open("a.lamp");
  await bench.expectErrors(1);
  // F8 goes to the error.
  await bench.press("F8");
  await bench.page.locator(".marker-widget").waitFor();
  await bench.press("ControlOrMeta+.");
  await bench.page.locator(".action-widget .focused", { hasText: "missing branches" }).waitFor();
  await bench.press("Enter");
  await bench.expectProblem("`todo`");
  await bench.expectText("a.lamp", `${start}    'a: 0,\n    'b: todo,\n    'c _: todo${end}`);
});

workbenchTest("an untitled LAMP buffer may start with a comment", async (bench) => {
  await bench.start({});
  await bench.command("File: New Untitled Text File");
  await bench.pickLanguage("LAMP");
  await bench.type("# One.\n");
  await bench.expectProblem("`main`");
  assert.equal(await bench.language(), "LAMP");
  await bench.type("main: Nat = 1");
  await expectLanguageStays(bench, "LAMP");
});

workbenchTest("a language that came from the ending follows the text", async (bench) => {
  await bench.start({ "a.lp": "main: Nat = 1", "b.lamp": "main = 1" });
  await bench.open("b.lamp");
  await bench.expectLanguage("LAMP (untyped)");
  await bench.open("a.lp");
  await bench.expectLanguage("LAMP");
  for (const [text, language] of [
    ["main = 1", "LAMP (untyped)"],
    ["1 :: Nil", "Lambda-plus 2026"],
    ["lambda x. x", "Lambda-plus"],
  ]) {
    await bench.press("ControlOrMeta+a");
    await bench.type(text);
    await bench.expectLanguage(language);
  }
});

workbenchTest("a language that the user picks stays", async (bench) => {
  await bench.start({
    "a.lp": "main: Nat = 1",
    "b.lamp": "main = 1",
    ".vscode/settings.json": JSON.stringify({ "files.associations": { "b.*": "lamp" } }),
  });
  await bench.open("b.lamp");
  await expectLanguageStays(bench, "LAMP");
  await bench.command("File: Revert File");
  await bench.expectErrors(0);

  await bench.open("a.lp");
  await bench.expectLanguage("LAMP");
  await bench.pickLanguage("Lambda-plus");
  await expectLanguageStays(bench, "Lambda-plus");
  await bench.command("File: Revert File");
  await bench.expectErrors(0);

  await Promise.all([bench.page.waitForEvent("load"), bench.command("Developer: Reload Window")]);
  await bench.open("a.lp");
  await expectLanguageStays(bench, "Lambda-plus");
});

workbenchTest("a folder that is not trusted is served, but supplies no program", async (bench) => {
  const [program, trace] = [join(bench.folder, "lampc"), join(bench.folder, "ran")];
  write(program, `#!/bin/sh\ntouch "${trace}"\nexec "${process.env.LAMPC ?? ""}" "$@"\n`, 0o755);
  const settings = JSON.stringify({ "lampc.path": program });
  await bench.start({ "a.lamp": "main: Nat = oops", ".vscode/settings.json": settings }, "No");
  await bench.open("a.lamp");
  await bench.page.locator(".statusbar").getByText("Restricted Mode").waitFor();
  await bench.expectLanguage("LAMP");
  // Text that no grammar has coloured is all of the class mtk1.
  await bench.page.locator(".view-line span[class^=mtk]:not(.mtk1)", { hasText: "Nat" }).waitFor();
  await bench.expectProblem("there is no variable named `oops`");
  assert(!existsSync(trace), "the folder's lampc ran");
});

workbenchTest("an installed lampc is preferred as the server", async (bench) => {
  const trace = join(bench.folder, "arguments");
  const script = `#!/bin/sh\necho "$1" >> "${trace}"\nexec "${process.env.LAMPC ?? ""}" "$@"\n`;
  write(join(BIN, "lampc"), script, 0o755);
  await bench.start({ "a.lamp": "main: Nat = oops" });
  await bench.open("a.lamp");
  await bench.expectProblem("there is no variable named `oops`");
  assert.match(readFileSync(trace, "utf8"), /^lsp$/m);
});

workbenchTest("Run compiles the program, asks for arguments, and can be stopped", async (bench) => {
  const power = "def Power: Nat -> Nat = \\n. if n == 0 then 1 else 2 * Power (n - 1)\n";
  await bench.start({
    "a.lamp": `${power}main: Nat -> Nat = Power`,
    "b.lp": "fun loop with n = loop n in loop 0",
  });
  for (const [argument, result, how] of [
    ["10", /^1024$/, /as\scompiled\scode/],
    ["64", /^18446744073709551616$/, /as\scompiled\scode/],
  ] as const) {
    await bench.open("a.lamp");
    await bench.command("LAMP: Run");
    await bench.page.getByText("give it arguments to call it").waitFor();
    await bench.page.locator(".quick-input-widget input[type=text]").fill(argument);
    await bench.press("Enter");
    await bench.expectOutput(result);
    await bench.expectOutput(how);
  }
  await bench.open("b.lp");
  await bench.command("LAMP: Run");
  await bench.expectOutput(/^Running\sb.lp/);
  await bench.command("LAMP: Stop");
  await bench.expectOutput("Stopped.");
});
