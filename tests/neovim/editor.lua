--- Drives Neovim as a user would.
local M = {}

local PATIENCE_MS = 60000

M.SHOP = {
  ["book.eo"] = "# A book on sale.\n\n[title price] > book\n  price.times 2 > double\n",
  ["app.eo"] = '# Sells a book.\n\n[args] > app\n  book "Дюна 😀" 21 > dune\n  dune.double > @\n',
}

---@param what string
---@param condition fun(): any
function M.eventually(what, condition)
  assert(vim.wait(PATIENCE_MS, function()
    return condition() and true or false
  end, 10), "gave up waiting for " .. what)
end

function M.equal(actual, expected)
  assert(vim.deep_equal(actual, expected), vim.inspect(actual) .. " is not " .. vim.inspect(expected))
end

---@param path string
---@param text string
function M.write(path, text)
  local file = assert(io.open(path, "wb"))
  file:write(text)
  file:close()
end

---@return vim.lsp.Client
function M.client()
  M.eventually("the server", function()
    return vim.lsp.get_clients({ name = "eo", bufnr = 0 })[1]
  end)
  return vim.lsp.get_clients({ name = "eo", bufnr = 0 })[1]
end

--- Makes a project of `files`, enters it, and opens its `app.eo`.
---@param files table<string, string>
function M.open(files)
  local root = vim.fn.tempname() .. "/моя лавка"
  vim.fn.mkdir(root, "p")
  for name, text in pairs(vim.tbl_extend("force", { ["eo.toml"] = "" }, files)) do
    M.write(root .. "/" .. name, text)
  end
  vim.fn.chdir(root)
  vim.cmd.edit("app.eo")
  M.client()
end

---@param keys string
function M.press(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), "xt", false)
end

--- Puts the cursor on the first `text` in the buffer.
---@param text string
function M.find(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, "no " .. text)
end

---@param buffer? integer
---@return string
function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), "\n") .. "\n"
end

---@param buffer? integer
---@return vim.Diagnostic[]
function M.errors(buffer)
  return vim.diagnostic.get(buffer or 0, { severity = vim.diagnostic.severity.ERROR })
end

--- The results shown at the ends of lines.
---@return string
function M.results()
  local marks = vim.api.nvim_buf_get_extmarks(0, require("eo.results").namespace, 0, -1, { details = true })
  return vim.iter(marks):map(function(mark)
    return mark[2] + 1 .. ": " .. mark[4].virt_text[1][1]
  end):join("\n")
end

function M.reset()
  require("eo").setup({ format_on_save = false, log_level = "warn", settings = { dialect = "auto", runOnSave = true } })
  -- A buffer that was just loaded may still be about to start a server.
  vim.wait(100)
  vim.cmd("silent! only | silent! %bwipeout!")
  for _, client in ipairs(vim.lsp.get_clients()) do
    client:stop()
  end
  M.eventually("the server to exit", function()
    return #vim.lsp.get_clients() == 0
  end)
end

return M
