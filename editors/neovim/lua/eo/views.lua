--- What the server can tell about a buffer beyond the standard protocol.
local M = {}

--- Asks the server about the place of the cursor.
---@param method string
---@param show fun(result: any)
local function ask(method, show)
  local client = vim.lsp.get_clients({ name = "eo", bufnr = 0 })[1]
  if not client then
    return vim.notify("eo: the server is not attached to this buffer", vim.log.levels.WARN)
  end
  client:request(method, vim.lsp.util.make_position_params(0, client.offset_encoding), function(failure, result)
    if failure or not result then
      vim.notify("eo: " .. (failure and failure.message or "there is no object here"), vim.log.levels.WARN)
    else
      show(result)
    end
  end, vim.api.nvim_get_current_buf())
end

--- Shows the φ-form of the object at the cursor in a floating window.
function M.phi()
  ask("eo/phi", function(term)
    vim.lsp.util.open_floating_preview(vim.split(term, "\n", { trimempty = true }), "", { focus_id = "eo/phi" })
  end)
end

--- Tells the version of EO that this file is read as, and why.
function M.dialect()
  ask("eo/dialect", function(dialect)
    vim.notify(("EO %s (%s), %s"):format(dialect.version, dialect.era, dialect.reason))
  end)
end

return M
