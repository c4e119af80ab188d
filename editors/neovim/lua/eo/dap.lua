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
  dap.configurations.eo = dap.configurations.eo
    or { { type = "eo", request = "launch", name = "Debug this file", program = "${file}" } }
end

return M
