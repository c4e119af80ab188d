--- Shows an LCOV report as signs.
local M = {}

M.namespace = vim.api.nvim_create_namespace("eo.coverage")

---@alias eo.Covered "whole"|"partly"|"never"

---@type table<eo.Covered, vim.api.keyset.set_extmark>
local SIGNS = {
  whole = { sign_text = "▎", sign_hl_group = "DiagnosticOk" },
  partly = { sign_text = "◐", sign_hl_group = "DiagnosticWarn" },
  never = { sign_text = "✗", sign_hl_group = "DiagnosticError" },
}

--- The last report by real path and by line, with the time at which each file was written.
---@type table<string, { lines: table<integer, eo.Covered>, written: integer }>
local files = {}

---@param buffer integer
local function draw(buffer)
  vim.api.nvim_buf_clear_namespace(buffer, M.namespace, 0, -1)
  local path = vim.uv.fs_realpath(vim.api.nvim_buf_get_name(buffer))
  local file = path and files[path]
  if path and file and file.written == vim.fn.getftime(path) and not vim.bo[buffer].modified then
    for line, covered in pairs(file.lines) do
      local sign = vim.tbl_extend("force", SIGNS[covered], { priority = 5, strict = false })
      vim.api.nvim_buf_set_extmark(buffer, M.namespace, line - 1, 0, sign)
    end
  end
end

--- Replaces the signs, in files that are opened later too. An empty report removes them.
---@param report string[] Its lines.
---@param root string The folder that its paths start from.
---@return integer covered
---@return integer all
function M.show(report, root)
  files = {}
  local lines, covered, all = {}, 0, 0
  for _, record in ipairs(report) do
    local name = record:match("^SF:(.*)")
    local line, hits = record:match("^DA:(%d+),(%d+)")
    local untaken = tonumber(record:match("^BRDA:(%d+),.*,[0-]$"))
    if name then
      local path = vim.fn.isabsolutepath(name) == 1 and name or vim.fs.joinpath(root, name)
      lines = {}
      files[vim.uv.fs_realpath(path) or path] = { lines = lines, written = vim.fn.getftime(path) }
    elseif line then
      lines[tonumber(line)] = hits == "0" and "never" or lines[tonumber(line)] or "whole"
      covered, all = covered + (hits == "0" and 0 or 1), all + 1
    elseif untaken and lines[untaken] ~= "never" then
      lines[untaken] = "partly"
    end
  end
  for _, buffer in ipairs(vim.fn.getbufinfo({ bufloaded = 1 })) do
    draw(buffer.bufnr)
  end
  vim.api.nvim_create_autocmd("BufReadPost", {
    group = vim.api.nvim_create_augroup("eo.coverage", {}),
    pattern = "*.eo",
    callback = function(event)
      draw(event.buf)
    end,
  })
  return covered, all
end

return M
