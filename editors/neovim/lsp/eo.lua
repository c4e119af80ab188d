--- Neovim sends a buffer with no name as `file://`, and cannot find it again by that.
---@type lsp.Handler
local function publish_diagnostics(failure, params, context)
  if params.uri ~= "file://" then
    return vim.lsp.diagnostic.on_publish_diagnostics(failure, params, context)
  elseif vim.api.nvim_buf_get_name(0) == "" and vim.bo.filetype == "eo" then
    vim.diagnostic.set(vim.lsp.diagnostic.get_namespace(context.client_id), 0, vim.tbl_map(function(found)
      local from, to = found.range.start, found.range["end"]
      local place = { lnum = from.line, col = from.character, end_lnum = to.line, end_col = to.character }
      return vim.tbl_extend("force", found, place)
    end, params.diagnostics))
  end
end

---@type vim.lsp.Config
return {
  cmd = { "eo", "lsp" },
  filetypes = { "eo" },
  root_markers = { "eo.toml", "pom.xml", ".git" },
  capabilities = { experimental = { eoRuns = true, eoCommands = { "eo.runInTerminal" } } },
  handlers = {
    ["textDocument/publishDiagnostics"] = publish_diagnostics,
    ["eo/runFinished"] = function(_, report)
      require("eo.results").show_report(report)
    end,
  },
  commands = {
    ["eo.runInTerminal"] = function(command)
      local uri, name = unpack(command.arguments)
      require("eo.run").in_terminal(vim.uri_to_fname(uri), { "--object", name })
    end,
  },
}
