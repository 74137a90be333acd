-- A session in a real editor: open a model with a false invariant, see it marked, take the quick fix, see it clear.
-- From the root of the repository, with `ebprove` on the path:
--   nvim --headless --clean -n --cmd 'set runtimepath^=editors/neovim' -c 'luafile editors/neovim/test/session.lua'

local PATIENCE_MS = 60000
-- The comment differs in bytes, characters and UTF-16 units, so a slip in the encoding moves the mark.
local INVARIANT = "  @inv2 /* 𝔸≤ */ n ≤ 3"

local function lens_at(line)
  local params = { textDocument = vim.lsp.util.make_text_document_params() }
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/codeLens", params, PATIENCE_MS) or {})
  for _, lens in ipairs(response and response.result or {}) do
    if lens.range.start.line == line then
      return lens.command.title
    end
  end
end

-- Neovim 0.7 has only the syntax file. For a later one, the parser must have been built.
local function highlight_at(line, column)
  if not vim.treesitter.start then
    return vim.fn.synIDattr(vim.fn.synID(line, column, 1), "name")
  end
  return vim.inspect(vim.treesitter.get_captures_at_pos(0, line - 1, column - 1))
end

local function marks()
  local all = {}
  for _, namespace in pairs(vim.api.nvim_get_namespaces()) do
    vim.list_extend(all, vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true }))
  end
  return vim.inspect(all)
end

local function session()
  local folder = vim.fn.tempname() .. " [é]"
  vim.fn.mkdir(folder)
  local deprecated = {}
  vim.deprecate = function(name)
    table.insert(deprecated, name)
  end
  vim.fn.writefile({
    "machine Counter",
    "variables n",
    "invariants",
    "  @inv1 n ∈ ℕ",
    INVARIANT,
    "events",
    "  event INITIALISATION then @act1 n ≔ 0 end",
    "  event up",
    "    then",
    "      @act1 n ≔ n + 1",
    "  end",
    "end",
  }, folder .. "/counter.ebm")
  vim.cmd("edit " .. vim.fn.fnameescape(folder .. "/counter.ebm"))

  assert(vim.wait(PATIENCE_MS, function()
    return #vim.diagnostic.get(0) > 0 and lens_at(7) == "1 of 2 proved, 1 disproved"
  end, 50), "no verdict arrived: " .. vim.inspect(vim.diagnostic.get(0)))
  local found = vim.diagnostic.get(0)
  assert(#found == 1 and found[1].lnum == 4 and found[1].end_lnum == 4, vim.inspect(found))
  assert(INVARIANT:sub(found[1].col + 1, found[1].end_col) == "n ≤ 3", vim.inspect(found))
  assert(found[1].message:find("n = 3", 1, true), found[1].message)

  assert(highlight_at(2, 1):lower():find("keyword"), highlight_at(2, 1))
  assert(not highlight_at(2, 11):lower():find("keyword"), highlight_at(2, 11))
  assert(vim.wait(PATIENCE_MS, function()
    vim.cmd("redraw")
    return marks():find("1 of 2 proved", 1, true) ~= nil
  end, 50), "no count is shown: " .. marks())

  vim.ui.select = function(actions, _, choose)
    choose(actions[1])
  end
  vim.api.nvim_win_set_cursor(0, { 5, 3 })
  assert(vim.wait(PATIENCE_MS, function()
    if not vim.bo.modified then
      vim.lsp.buf.code_action()
    end
    return vim.wait(1000, function()
      return vim.bo.modified
    end)
  end), "no quick fix was applied")

  assert(vim.wait(PATIENCE_MS, function()
    return #vim.diagnostic.get(0) == 0 and lens_at(7) == "2 of 2 proved"
  end, 50), "the mark stayed: " .. vim.inspect(vim.diagnostic.get(0)))
  assert(#deprecated == 0, vim.inspect(deprecated))
end

local passed, why = pcall(session)
io.stdout:write(passed and "Neovim: 1 passed, 0 failed\n" or ("Neovim: " .. tostring(why) .. "\n"))
vim.cmd(passed and "qall!" or "cquit")
