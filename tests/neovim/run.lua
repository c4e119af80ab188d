--- Runs the tests beside this file, or those whose names contain the first argument.
local here = vim.fs.dirname(vim.fs.abspath(debug.getinfo(1, "S").source:sub(2)))
package.path = here .. "/?.lua;" .. package.path
vim.opt.runtimepath:prepend(vim.fs.normalize(here .. "/../../editors/neovim"))
vim.cmd("filetype plugin indent on")
vim.cmd("runtime! plugin/eo.lua ftdetect/eo.lua")
vim.o.shortmess = vim.o.shortmess .. "FW"
vim.o.report, vim.o.showmode = 10000, false

vim.notify = function() end

-- Neovim tells of a deprecated call only once, and of some only in a later release. Each fails its test here.
local deprecated = {}
vim.deprecate = function(name)
  table.insert(deprecated, debug.traceback(name .. " is deprecated"))
end

local passed, failed = 0, 0
for _, suite in ipairs({ "language", "running" }) do
  for name, test in vim.spairs(require(suite)) do
    if name:find(arg[1] or "", 1, true) then
      local ok, reason = xpcall(test, debug.traceback)
      require("editor").reset()
      if ok and #deprecated > 0 then
        ok, reason = false, deprecated[1]
      end
      deprecated = {}
      io.stdout:write(ok and "ok   " or "FAIL ", name, "\n", ok and "" or reason .. "\n")
      passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
    end
  end
end
io.stdout:write(("%d passed, %d failed\n"):format(passed, failed))
os.exit(failed == 0 and 0 or 1, true)
