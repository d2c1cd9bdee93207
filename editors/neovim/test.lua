-- Drives `lampc lsp` from Neovim, set up by the very lines that docs/editors.md gives.
-- With lampc on the PATH, from the root of the repository:
--
--   nvim --headless --clean -n -c 'luafile editors/neovim/test.lua'

local PATIENCE_MS = 20000
local PROGRAM = {
  "type List = +{ 'nil: (), 'cons: (Nat, List) }",
  "# Adds them up. 😀",
  "def Sum: List -> Nat = \\{ 'cons (h, t): h + Sum t }",
  "main:Nat = (λx. Sum x) 'nil",
}

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function expect(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

--- Waits until the diagnostics, each cut to its first line, are these.
local function expect_diagnostics(wanted)
  local function found()
    return vim.tbl_map(function(diagnostic)
      return vim.split(diagnostic.message, "\n")[1]
    end, vim.diagnostic.get(0))
  end
  vim.wait(PATIENCE_MS, function()
    return vim.deep_equal(found(), wanted)
  end)
  expect(found(), wanted)
end

--- Asks at the first place where the buffer has this text.
local function ask(method, text, more)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  params.range = { start = params.position, ["end"] = params.position }
  params = vim.tbl_extend("force", params, more or {})
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE_MS))
  return response.result, response.error
end

local function test()
  local page = table.concat(vim.fn.readfile("docs/editors.md"), "\n")
  assert(loadstring(page:match("```lua\n(.-)```")))()

  local file = vim.fn.tempname() .. " é.lp"
  vim.fn.writefile(vim.split("\239\187\191" .. table.concat(PROGRAM, "\r\n") .. "\r\n", "\n"), file, "b")
  vim.cmd("edit " .. vim.fn.fnameescape(file))
  expect({ vim.bo.fileformat, vim.bo.bomb }, { "dos", true })
  expect_diagnostics({ "this match has no branch for `'nil`" })

  local actions = ask("codeAction", "\\\\{", { context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  expect_diagnostics({ "there is no variable named `todo` here" })
  vim.cmd("%substitute/todo/0/")
  expect_diagnostics({})

  expect(ask("hover", "Sum x").contents.value, "```lamp\nSum: List -> Nat\n```\n\nAdds them up. 😀")
  expect(ask("definition", "x)").range.start, { line = 3, character = 13 })
  expect(#ask("references", "Sum", { context = { includeDeclaration = true } }), 3)
  expect(#ask("documentSymbol", "main"), 3)
  expect(ask("completion", "t): h")[1].label, "'nil")

  local _, refusal = ask("rename", "h,", { newName = "t" })
  assert(refusal.message:find("capture"), refusal.message)
  vim.lsp.util.apply_workspace_edit(ask("rename", "x)", { newName = "list" }), "utf-16")
  local edits = ask("formatting", "main", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  expect(lines(), {
    PROGRAM[1],
    PROGRAM[2],
    "def Sum: List -> Nat = \\{ 'cons (h, t): h + Sum t, 'nil: 0 }",
    "main: Nat = (λlist. Sum list) 'nil",
  })

  vim.api.nvim_buf_set_lines(0, 0, -1, true, { "lambda x. y" })
  expect_diagnostics({ "there is no variable named `y` here" })
end

local passed, failure = xpcall(test, debug.traceback)
io.stdout:write(passed and "Neovim: 1 passed, 0 failed\n" or failure .. "\n")
vim.cmd(passed and "quitall!" or "cquit")
