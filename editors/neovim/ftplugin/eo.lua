if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = "# %s"
vim.bo.comments = ":#"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = 2
vim.bo.autoindent = true
vim.opt_local.iskeyword:append("-")
vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth< softtabstop< autoindent<"
  .. " iskeyword< indentexpr< indentkeys< foldmethod< foldexpr< foldlevel<"

require("eo.treesitter").attach(vim.api.nvim_get_current_buf())
require("eo.dap").register()
