--- Moves a project to a later version of EO: `eo migrate --diff` gives the preview, and `eo migrate` writes it.
local M = {}

local eo = require("eo")

local REFUSED = 2

---@class eo.Migration
---@field file string Any file of the project.
---@field root string
---@field to string

--- Puts the places that a report names into the quickfix list.
---@param root string
---@param report string
local function list_remarks(root, report)
  local items = {}
  for line in vim.gsplit(report, "\n") do
    local path, row, column, text = line:match("^(.-):(%d+):(%d+):? (.*)")
    if path then
      local filename = vim.fn.isabsolutepath(path) == 1 and path or vim.fs.joinpath(root, path)
      table.insert(items, { filename = filename, lnum = tonumber(row), col = tonumber(column), text = text })
    elseif line:find("^  to do: ") and #items > 0 then
      items[#items].text = items[#items].text .. ";" .. line:sub(2)
    end
  end
  vim.fn.setqflist({}, " ", { title = "eo migrate", items = items })
  vim.cmd("botright cwindow")
end

---@param report string
---@return string
local function last_line(report)
  return vim.trim(report):match("[^\n]*$")
end

--- Saves all buffers, and runs the command in the background.
---@param migration eo.Migration
---@param flag? string
---@param finish fun(process: vim.SystemCompleted)
local function call(migration, flag, finish)
  vim.cmd("silent! wall")
  local arguments = { migration.file, "--to=" .. migration.to, flag }
  require("eo.run").in_background("migrate", arguments, migration.root, function(process)
    if process.code >= REFUSED then
      vim.notify("eo: " .. vim.trim(process.stderr), vim.log.levels.ERROR)
    else
      finish(process)
    end
  end)
end

--- Shows the plan in a tab of its own, or writes it if it is the one that the user has accepted.
---@param migration eo.Migration
---@param accepted? string
local function plan(migration, accepted)
  call(migration, "--diff", function(planned)
    if planned.stdout == "" then
      list_remarks(migration.root, planned.stderr)
      return vim.notify(last_line(planned.stderr))
    elseif planned.stdout == accepted then
      return call(migration, nil, function(written)
        -- Without a buffer's number, the check would wait for the next key.
        for _, buffer in ipairs(vim.fn.getbufinfo({ bufloaded = 1 })) do
          vim.cmd.checktime(tostring(buffer.bufnr))
        end
        list_remarks(migration.root, written.stderr)
        vim.notify(last_line(written.stderr))
      end)
    end
    vim.cmd.tabnew()
    local text = "<CR> applies this, and q cancels.\n\n" .. planned.stderr .. "\n" .. planned.stdout
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(text, "\r?\n", { trimempty = true }))
    vim.cmd("setlocal buftype=nofile bufhidden=wipe noswapfile nomodifiable filetype=diff")
    vim.keymap.set("n", "q", vim.cmd.bwipeout, { buffer = true, nowait = true })
    vim.keymap.set("n", "<CR>", function()
      vim.cmd.bwipeout()
      plan(migration, planned.stdout)
    end, { buffer = true })
  end)
end

--- Previews the migration of the current file's project.
---@param to string `latest`, `current` or a version.
function M.preview(to)
  local file = require("eo.run").saved_file()
  if file then
    plan({ file = file, root = eo.root(0), to = to })
  end
end

return M
