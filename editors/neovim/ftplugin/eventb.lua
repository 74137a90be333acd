-- Attaches the buffer to `ebprove lsp`. Set `vim.g.ebprove_command` to run it in another way.

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

-- Until the parser is compiled, syntax/eventb.vim does the highlighting.
if vim.treesitter.start and #vim.api.nvim_get_runtime_file("parser/eventb.*", false) > 0 then
  vim.treesitter.start()
end

-- One server does for every folder.
local id = vim.g.ebprove_client
if not (id and vim.lsp.get_client_by_id(id)) then
  local config = { name = "ebprove", cmd = vim.g.ebprove_command or { "ebprove", "lsp" }, root_dir = vim.fn.getcwd() }
  id = (vim.lsp.start or vim.lsp.start_client)(config)
  vim.g.ebprove_client = id
end
if id then
  vim.lsp.buf_attach_client(0, id)
  if vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = 0 })
  else
    vim.api.nvim_create_autocmd({ "CursorHold", "InsertLeave", "DiagnosticChanged" }, {
      buffer = 0,
      callback = function()
        vim.lsp.codelens.refresh({ bufnr = 0 })
      end,
    })
  end
end
