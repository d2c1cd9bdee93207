// What the language server and the keys do in the editor.

import assert from "node:assert/strict";
import { editorText, pageTest, see, write } from "./playground";

pageTest("hover and Format", async (page) => {
  await write(page, "# The answer.\ndef Answer:Nat=42\nmain:Nat=Answer");
  await page.click("#format");
  await see(page, ".cm-line", "main: Nat = Answer");
  assert.equal(await editorText(page), "# The answer.\ndef Answer: Nat = 42\nmain: Nat = Answer\n");
  await page.locator(".cm-line .tok-typeName").last().hover();
  await see(page, ".cm-lsp-hover-tooltip", /Answer: Nat\s*The answer./);
  await write(page, "main:Nat=(");
  await page.click("#format");
  await see(page, "#notice", "Not formatted");
});

pageTest("Format is not lost to an edit that overtakes it", async (page) => {
  await write(page, "main:Nat=1");
  await page.evaluate(() => {
    document.getElementById("format")?.click();
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- nothing else types at once
    document.execCommand("insertText", false, "+2");
  });
  await see(page, ".cm-line", "main: Nat = 1 + 2");
});

pageTest("completion, by Tab but not by Enter", async (page) => {
  await write(page, "def Insert: Nat = 1\nmain: Nat = ");
  await page.keyboard.type("Ins");
  await see(page, ".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)", "Insert");
  await page.keyboard.press("Tab");
  await page.keyboard.type(" + In");
  await see(page, ".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)", "Insert");
  await page.keyboard.press("Enter");
  assert.equal(await editorText(page), "def Insert: Nat = 1\nmain: Nat = Insert + In\n");
});

pageTest("a quick fix, a rename, and a jump to a definition", async (page) => {
  await write(page, "def Count: Nat = 1\nmain: Nat = Cont");
  await page.click(".fix");
  await see(page, "#problems", "No problems.");
  await page.keyboard.press("ControlOrMeta+End");
  page.once("dialog", (dialog) => void dialog.accept("Total"));
  await page.keyboard.press("F2");
  await see(page, ".cm-line", "def Total");
  await page.click("#go-to-definition");
  await page.waitForFunction(() =>
    getSelection()?.anchorNode?.parentElement?.closest(".cm-line")?.textContent.startsWith("def"),
  );
  await page.keyboard.insertText("My");
  assert.equal(await editorText(page), "def MyTotal: Nat = 1\nmain: Nat = Total");
  await page.keyboard.press("Home");
  await page.keyboard.press("F12");
  await see(page, "#notice", "Put the cursor on a name");
});

pageTest("Format leaves the cursor with its code", async (page) => {
  await write(page, "def A:Nat=1\ndef B: Nat = 2\nmain:Nat=A+B");
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("End");
  await page.keyboard.press("Shift+Alt+KeyF");
  await see(page, ".cm-line", "A + B");
  await page.keyboard.type("0");
  await see(page, ".cm-line", "def B: Nat = 20");
});

pageTest("else goes under its if, and a definition to the margin", async (page) => {
  await write(page, "def A: Nat =");
  await page.keyboard.type("\nif True then\nif True then 1 else 2\nelse\n3\nmain: Nat = 4");
  const lines = ["def A: Nat =", "  if True then", "    if True then 1 else 2", "  else", "    3"];
  assert.equal(await editorText(page), [...lines, "main: Nat = 4"].join("\n"));
});

pageTest("Enter indents, and so does Tab unless Escape comes first", async (page) => {
  await write(page, "main: Nat =");
  await page.keyboard.type("\nmatch 1 {\n_: # So:\n");
  await page.keyboard.press("Tab");
  await page.keyboard.type("2");
  assert.equal(await editorText(page), "main: Nat =\n  match 1 {\n    _: # So:\n        2\n  }");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  assert.equal(await page.locator(".cm-content:focus").count(), 0);
});

pageTest(
  "a closing bracket that is typed takes the place of the one that was added",
  async (page) => {
    const start = "main: +{ 'a: () } -> Nat = ";
    for (const [typed, expected] of [
      ["\\{\n'a: 1\n}", "\\{\n  'a: 1\n}"],
      ["\\{\n'a: 1 }", "\\{\n  'a: 1 }"],
      ["\\{\n'a: (\n1\n)\n}", "\\{\n  'a: (\n    1\n  )\n}"],
      ["\\{\n'a: 1 # }", "\\{\n  'a: 1 # }\n}"],
    ] as const) {
      await write(page, start);
      await page.keyboard.type(typed);
      assert.equal(await editorText(page), start + expected);
    }
    // Here both are needed.
    await write(page, `${start}\\{ 'a: match 1 { n: n\n}`);
    await page.keyboard.press("ArrowUp");
    await page.keyboard.press("End");
    await page.keyboard.type(" }");
    assert.equal(await editorText(page), `${start}\\{ 'a: match 1 { n: n }\n}`);
  },
);

pageTest("a new program is LAMP, even while it is only a comment", async (page) => {
  await page.click("#new");
  assert.equal(await page.inputValue("#name"), "untitled.lamp");
  await write(page, "# Mine");
  await see(page, "#problems", "`main`");
  await see(page, "#language", "Typed LAMP (auto)");
});

pageTest("the chosen language and the name's ending reach the server", async (page) => {
  await write(page, "1 @ Nil");
  await page.selectOption("#language", "toy");
  await see(page, "#problems", "error");
  await page.selectOption("#language", "auto");
  await page.fill("#name", "p.lp");
  await see(page, "#language", "Lambda-plus 2022 (auto)");
  await see(page, "#problems", "No problems.");
});

pageTest(
  "Find can be read in the dark",
  async (page) => {
    await page.locator(".cm-content").press("ControlOrMeta+f");
    for (const control of await page.locator(".cm-search :is(.cm-textfield, .cm-button)").all()) {
      const { color, backgroundColor, backgroundImage } = await control.evaluate((element) => {
        const { color, backgroundColor, backgroundImage } = getComputedStyle(element);
        return { color, backgroundColor, backgroundImage };
      });
      const red = (colour: string) => Number(/\d+/.exec(colour));
      assert(red(color) - red(backgroundColor) > 150 && backgroundImage === "none");
    }
    assert.equal(await page.locator(".cm-search .cm-textfield").count(), 2);
  },
  { colorScheme: "dark" },
);
