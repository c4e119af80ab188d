--- `:checkhealth eo`
local M = {}

local function check_executable()
  local path = require("eo").options.path
  if vim.fn.executable(path) == 0 then
    return vim.health.error("`" .. path .. "` was not found", {
      "Install it with `cargo install --path .` in the checkout, or set `path` in require('eo').setup().",
    })
  end
  local process = vim.system({ path, "--version" }, { text = true }):wait(5000)
  if process.code == 0 then
    vim.health.ok(vim.trim(process.stdout) .. " at " .. vim.fn.exepath(path))
  else
    vim.health.error("`" .. path .. " --version` failed: " .. (process.stderr or ""))
  end
end

local function check_parser()
  local state, failure = require("eo.treesitter").status()
  if state == "ready" then
    vim.health.ok("the tree-sitter parser is loaded")
  elseif failure then
    vim.health.warn("no tree-sitter parser: " .. failure, { "It needs a C compiler and the whole checkout." })
  else
    vim.health.info("the tree-sitter parser is compiled when an EO file is first opened")
  end
end

function M.check()
  vim.health.start("eo")
  check_executable()
  check_parser()
  for _, client in ipairs(vim.lsp.get_clients({ name = "eo" })) do
    vim.health.ok("the server is running in " .. (client.root_dir or "no project"))
  end
  vim.health.info(pcall(require, "dap") and "nvim-dap is installed" or "install nvim-dap to debug programs")
end

return M
