--- Registers the debug adapter with nvim-dap, if that is installed.
local M = {}

function M.register()
  local present, dap = pcall(require, "dap")
  if not present then
    return
  end
  dap.adapters.eo = dap.adapters.eo
    or function(start)
      local line = require("eo").command_line("dap", {})
      start({ type = "executable", command = line[1], args = vim.list_slice(line, 2) })
    end
  local plain = { type = "eo", request = "launch", name = "Debug this file", program = "${file}" }
  local with_arguments = vim.tbl_extend("force", plain, {
    name = "Debug this file with arguments",
    args = function()
      return require("dap.utils").splitstr(vim.fn.input("Arguments: "))
    end,
  })
  dap.configurations.eo = dap.configurations.eo or { plain, with_arguments }
end

return M
