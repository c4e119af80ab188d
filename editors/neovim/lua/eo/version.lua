--- Shows which version of EO a buffer is read as, and what says so.
local M = {}

M.namespace = vim.api.nvim_create_namespace("eo.version")

---@param buffer integer
---@param dialect { version: string, source: string }
local function show(buffer, dialect)
  local text = ("EO %s · %s"):format(dialect.version, dialect.source)
  if vim.b[buffer].eo_version ~= text then
    vim.b[buffer].eo_version = text
    vim.cmd.redrawstatus({ bang = true })
  end
  vim.api.nvim_buf_clear_namespace(buffer, M.namespace, 0, -1)
  if require("eo").options.show_version then
    local mark = { virt_text = { { text, "NonText" } }, virt_text_pos = "eol_right_align" }
    vim.api.nvim_buf_set_extmark(buffer, M.namespace, 0, 0, mark)
  end
end

--- Asks now, and whenever the answer may have changed.
---@param client vim.lsp.Client
---@param buffer integer
---@param group integer
function M.follow(client, buffer, group)
  local function ask()
    if client:is_stopped() or not vim.lsp.buf_is_attached(buffer, client.id) then
      return
    end
    ---@diagnostic disable-next-line: param-type-mismatch
    client:request("eo/dialect", { textDocument = { uri = vim.uri_from_bufnr(buffer) } }, function(_, dialect)
      if dialect and vim.api.nvim_buf_is_loaded(buffer) then
        show(buffer, dialect)
      end
    end, buffer)
  end
  local events = { "BufEnter", "BufWritePost", "CursorHold", "DiagnosticChanged", "InsertLeave" }
  local soon = vim.schedule_wrap(ask)
  vim.api.nvim_create_autocmd(events, { group = group, buffer = buffer, callback = soon })
  vim.api.nvim_create_autocmd("User", { group = group, pattern = "EoDialectChanged", callback = soon })
  soon()
end

return M
