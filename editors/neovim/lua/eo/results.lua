--- Shows the results of runs: text at the ends of lines, and the output window.
local M = {}

M.namespace = vim.api.nvim_create_namespace("eo.results")

---@class eo.Mark
---@field line integer From 0.
---@field outcome "passed"|"failed"|"skipped"
---@field summary string

local STYLES = {
  passed = { sign = "✓", group = "DiagnosticOk" },
  failed = { sign = "✗", group = "DiagnosticError" },
  skipped = { sign = "–", group = "DiagnosticWarn" },
}
local OUTPUT_HEIGHT = 10

---@type integer?
local output

---@return integer
local function output_buffer()
  if not (output and vim.api.nvim_buf_is_loaded(output)) then
    output = vim.api.nvim_create_buf(false, true)
    pcall(vim.api.nvim_buf_set_name, output, "eo://output")
    vim.bo[output].modifiable = false
  end
  return output
end

--- Replaces the text of the output window.
---@param text string
function M.set_output(text)
  local buffer = output_buffer()
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(text:gsub("\n$", ""), "\r?\n"))
  vim.bo[buffer].modifiable = false
end

--- Opens the output window, leaving the cursor where it is.
function M.open_output()
  local buffer = output_buffer()
  if vim.fn.bufwinid(buffer) == -1 then
    vim.api.nvim_open_win(buffer, false, { split = "below", win = -1, height = OUTPUT_HEIGHT })
  end
end

--- Shows marks in a buffer until its next change.
---@param buffer integer
---@param marks eo.Mark[]
function M.mark(buffer, marks)
  vim.api.nvim_buf_clear_namespace(buffer, M.namespace, 0, -1)
  for _, mark in ipairs(marks) do
    local style = STYLES[mark.outcome] or STYLES.skipped
    if mark.line < vim.api.nvim_buf_line_count(buffer) then
      local text = style.sign .. " " .. mark.summary:match("[^\n]*")
      vim.api.nvim_buf_set_extmark(buffer, M.namespace, mark.line, 0, { virt_text = { { text, style.group } } })
    end
  end
  local tick = vim.b[buffer].changedtick
  vim.api.nvim_create_autocmd({ "TextChanged", "TextChangedI" }, {
    group = vim.api.nvim_create_augroup("eo.results." .. buffer, {}),
    buffer = buffer,
    callback = function()
      if vim.b[buffer].changedtick ~= tick then
        vim.api.nvim_buf_clear_namespace(buffer, M.namespace, 0, -1)
        return true
      end
    end,
  })
end

--- Shows an `eo/runFinished` notification.
---@param report { uri: string, output: string, results: { range: lsp.Range, outcome: string, summary: string }[] }
function M.show_report(report)
  M.set_output(report.output)
  local buffer = vim.uri_to_bufnr(report.uri)
  if vim.api.nvim_buf_is_loaded(buffer) then
    M.mark(buffer, vim.tbl_map(function(result)
      return { line = result.range.start.line, outcome = result.outcome, summary = result.summary }
    end, report.results))
  end
end

return M
