--- Explicit runs. Unlike a run on save, they have the real files, input and network.
local M = {}

local eo = require("eo")
local results = require("eo.results")

---@class eo.TestResult
---@field file string
---@field line integer From 1.
---@field name string
---@field outcome "passed"|"failed"|"skipped"
---@field message? string
---@field output? string

--- Saves the current buffer and gives its path.
---@return string?
function M.saved_file()
  local path = vim.api.nvim_buf_get_name(0)
  if vim.bo.filetype ~= "eo" or path == "" then
    vim.notify("eo: this buffer is not an EO file with a name", vim.log.levels.ERROR)
    return nil
  end
  vim.cmd.update()
  return path
end

--- Runs a subcommand of `eo` with no input.
---@param subcommand string
---@param arguments string[]
---@param root string
---@param finish fun(process: vim.SystemCompleted)
function M.in_background(subcommand, arguments, root, finish)
  local line = eo.command_line(subcommand, arguments)
  if not pcall(vim.system, line, { cwd = root, text = true }, vim.schedule_wrap(finish)) then
    vim.notify("eo: cannot start " .. eo.options.path .. "; see :checkhealth eo", vim.log.levels.ERROR)
  end
end

--- Runs a file in a new terminal window, where it can read input.
---@param path string
---@param arguments string[] More arguments of `eo run`.
function M.in_terminal(path, arguments)
  local root = eo.root(0)
  vim.cmd.update()
  vim.cmd("botright 12new")
  vim.fn.jobstart(eo.command_line("run", { path, unpack(arguments) }), { term = true, cwd = root })
  vim.cmd.startinsert()
end

---@param arguments string[] The program's arguments.
function M.current_file(arguments)
  local path = M.saved_file()
  if path then
    M.in_terminal(path, { "--", unpack(arguments) })
  end
end

---@param root string
---@param tests eo.TestResult[]
---@return string summary
local function show_tests(root, tests)
  local marks, failures, printed = {}, {}, {}
  local counts = { passed = 0, failed = 0, skipped = 0 }
  for _, test in ipairs(tests) do
    local path = vim.fn.isabsolutepath(test.file) == 1 and test.file or vim.fs.joinpath(root, test.file)
    local buffer = vim.fn.bufadd(vim.fs.normalize(path))
    local summary = (test.message or "") ~= "" and test.message or test.outcome
    counts[test.outcome] = counts[test.outcome] + 1
    marks[buffer] = marks[buffer] or {}
    table.insert(marks[buffer], { line = test.line - 1, outcome = test.outcome, summary = summary })
    table.insert(printed, test.output or "")
    if test.outcome == "failed" then
      table.insert(failures, { bufnr = buffer, lnum = test.line, type = "E", text = test.name .. ": " .. summary })
    end
  end
  for buffer, list in pairs(marks) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      results.mark(buffer, list)
    end
  end
  results.set_output(table.concat(printed))
  vim.fn.setqflist({}, " ", { title = "eo test", items = failures })
  vim.cmd("botright cwindow")
  return ("%d passed, %d failed, %d skipped"):format(counts.passed, counts.failed, counts.skipped)
end

---@param root string
---@param report string The path of an LCOV file, which is removed.
---@return string summary
local function show_coverage(root, report)
  local covered, all = require("eo.coverage").show(vim.fn.readfile(report), root)
  vim.fn.delete(report)
  return ("; %d of %d lines covered"):format(covered, all)
end

--- Runs tests in the background. Failures go to the quickfix list.
---@param request { whole_project: boolean, filter: string?, coverage: boolean? }
function M.tests(request)
  local root = eo.root(0)
  local target = request.whole_project and root or M.saved_file()
  if not target then
    return
  end
  local arguments = { target, "--format", "json", request.filter and "--filter=" .. request.filter or nil }
  local report = request.coverage and vim.fn.tempname()
  if report then
    table.insert(arguments, "--coverage=" .. report)
  end
  M.in_background("test", arguments, root, function(process)
    local ok, tests = pcall(vim.json.decode, process.stdout, { luanil = { object = true } })
    if ok and (#tests > 0 or process.code == 0) then
      vim.notify(show_tests(root, tests) .. (report and show_coverage(root, report) or ""))
    else
      results.set_output(process.stderr .. process.stdout)
      results.open_output()
    end
  end)
end

return M
