--- Options, and what the plugin does when the server attaches to a buffer.
local M = {}

---@class eo.Options
---@field path string The `eo` executable.
---@field format_on_save boolean
---@field inlay_hints boolean
---@field completion boolean Neovim's own completion menu; turn it off when a plugin provides one.
---@field folds boolean
---@field show_version boolean The version of EO and its source, at the right of the first line.
---@field log_level "off"|"error"|"warn"|"info"|"debug"|"trace" Of a server that starts later.
---@field settings table The server's settings.

---@type eo.Options
M.options = {
  path = "eo",
  format_on_save = false,
  inlay_hints = true,
  completion = true,
  folds = true,
  show_version = true,
  log_level = "warn",
  settings = vim.empty_dict(),
}

local FORMAT_TIMEOUT_MS = 3000

--- Neovim refreshes lenses by itself from 0.12 on.
---@param buffer integer
---@param group integer
local function show_lenses(buffer, group)
  if vim.lsp.codelens.enable then
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  local function refresh()
    ---@diagnostic disable-next-line: deprecated
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
  local events = { "BufEnter", "InsertLeave", "TextChanged" }
  vim.api.nvim_create_autocmd(events, { group = group, buffer = buffer, callback = refresh })
  refresh()
end

---@param client vim.lsp.Client
---@param buffer integer
local function attach(client, buffer)
  vim.lsp.inlay_hint.enable(M.options.inlay_hints, { bufnr = buffer })
  if M.options.completion then
    vim.lsp.completion.enable(true, client.id, buffer, { autotrigger = true })
    if vim.o.completeopt == "menu,popup" then
      -- Neovim's default would insert the first candidate at every dot.
      vim.bo[buffer].completeopt = "menuone,noselect,popup"
    end
  end

  local group = vim.api.nvim_create_augroup("eo.buffer." .. buffer, {})
  vim.api.nvim_create_autocmd("BufWritePre", {
    group = group,
    buffer = buffer,
    callback = function()
      if M.options.format_on_save then
        vim.lsp.buf.format({ bufnr = buffer, name = "eo", timeout_ms = FORMAT_TIMEOUT_MS })
      end
    end,
  })
  -- When a file is reloaded, Neovim asks for hints before it sends the new text, and fails to draw the old ones.
  vim.api.nvim_create_autocmd("BufReadPre", {
    group = group,
    buffer = buffer,
    callback = function()
      if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
        vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
        vim.schedule(function()
          if vim.api.nvim_buf_is_loaded(buffer) then
            vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
          end
        end)
      end
    end,
  })
  require("eo.version").follow(client, buffer, group)
  show_lenses(buffer, group)
end

--- The file that the server logs to.
---@return string
function M.log_path()
  return vim.fs.joinpath(vim.fn.stdpath("log") --[[@as string]], "eo.log")
end

---@return string[]
local function server_command()
  vim.fn.mkdir(vim.fs.dirname(M.log_path()), "p")
  return { M.options.path, "lsp", "--log-level", M.options.log_level, "--log-file", M.log_path() }
end

--- Enables the server for EO buffers. The plugin calls this when it is loaded.
function M.start()
  vim.api.nvim_create_autocmd("LspAttach", {
    group = vim.api.nvim_create_augroup("eo", {}),
    callback = function(event)
      local client = vim.lsp.get_client_by_id(event.data.client_id)
      if client and client.name == "eo" then
        attach(client, event.buf)
      end
    end,
  })
  -- A command that the user has configured stays.
  if vim.deep_equal(vim.lsp.config.eo.cmd, { "eo", "lsp" }) then
    vim.lsp.config("eo", { cmd = server_command() })
  end
  vim.lsp.enable("eo")
end

--- Changes options. It need not be called, and may be called again.
---@param options? table Any fields of `eo.Options`.
function M.setup(options)
  M.options = vim.tbl_deep_extend("force", M.options, options or {})
  local settings = M.options.settings
  vim.lsp.config("eo", { cmd = server_command(), init_options = settings, settings = { eo = settings } })
  for _, client in ipairs(vim.lsp.get_clients({ name = "eo" })) do
    client.settings = { eo = settings }
    client:notify("workspace/didChangeConfiguration", { settings = client.settings })
  end
end

--- The command line for a subcommand of `eo`, with the editor's dialect for where `eo.toml` names none.
---@param subcommand string
---@param arguments string[]
---@return string[]
function M.command_line(subcommand, arguments)
  local line = { M.options.path, subcommand }
  local dialect = M.options.settings.dialect
  if dialect and dialect ~= "auto" then
    vim.list_extend(line, { "--default-dialect", dialect })
  end
  return vim.list_extend(line, arguments)
end

--- For a status line: the version of EO that a buffer is read as, and what says so.
---@param buffer? integer
---@return string
function M.status(buffer)
  return vim.b[buffer or 0].eo_version or ""
end

--- The folder of the project that holds a buffer.
---@param buffer integer
---@return string
function M.root(buffer)
  return vim.fs.root(buffer, vim.lsp.config.eo.root_markers) or vim.fn.getcwd()
end

return M
