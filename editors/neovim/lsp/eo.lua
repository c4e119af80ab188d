--- Neovim sends a buffer with no name as `file://`, and cannot find it again by that.
local UNNAMED = "file://"

---@param client_id integer
---@param buffer integer
---@param diagnostics lsp.Diagnostic[]
local function show_in_unnamed(client_id, buffer, diagnostics)
  local is_unnamed = vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_name(buffer) == ""
  if is_unnamed and vim.bo[buffer].filetype == "eo" then
    vim.diagnostic.set(vim.lsp.diagnostic.get_namespace(client_id), buffer, vim.tbl_map(function(found)
      local from, to = found.range.start, found.range["end"]
      local place = { lnum = from.line, col = from.character, end_lnum = to.line, end_col = to.character }
      return vim.tbl_extend("force", found, place)
    end, diagnostics))
  end
end

---@type lsp.Handler
local function pushed_diagnostics(failure, params, context)
  if params.uri ~= UNNAMED then
    return vim.lsp.diagnostic.on_publish_diagnostics(failure, params, context)
  end
  show_in_unnamed(context.client_id, vim.api.nvim_get_current_buf(), params.diagnostics)
end

---@type lsp.Handler
local function pulled_diagnostics(failure, report, context)
  if failure or context.params.textDocument.uri ~= UNNAMED then
    return vim.lsp.diagnostic.on_diagnostic(failure, report, context)
  end
  show_in_unnamed(context.client_id, context.bufnr, report.items)
end

---@type vim.lsp.Config
return {
  cmd = { "eo", "lsp" },
  filetypes = { "eo" },
  root_markers = { "eo.toml", "pom.xml", ".git" },
  capabilities = { experimental = { eoRuns = true, eoDialects = true, eoCommands = { "eo.runInTerminal" } } },
  handlers = {
    ["textDocument/publishDiagnostics"] = pushed_diagnostics,
    ["textDocument/diagnostic"] = pulled_diagnostics,
    ["eo/dialectChanged"] = function()
      vim.api.nvim_exec_autocmds("User", { pattern = "EoDialectChanged" })
    end,
    ["eo/runFinished"] = function(_, report)
      require("eo.results").show_report(report)
    end,
  },
  commands = {
    ["eo.runInTerminal"] = function(command)
      local uri, name = unpack(command.arguments --[=[@as string[]]=])
      require("eo.run").in_terminal(vim.uri_to_fname(uri), { "--object", name })
    end,
  },
}
