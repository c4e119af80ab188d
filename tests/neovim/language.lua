local editor = require("editor")
local equal, eventually = editor.equal, editor.eventually

local tests = {}

---@param count integer
---@param buffer? integer
local function wait_for_errors(count, buffer)
  eventually(count .. " errors", function()
    return #editor.errors(buffer) == count
  end)
end

---@param name string
local function wait_for_file(name)
  eventually(name, function()
    return vim.fn.expand("%:t") == name
  end)
end

tests["a typo is underlined as it is typed, and no longer once it is mended"] = function()
  editor.open(editor.SHOP)
  editor.find("21")
  editor.press("cwprise<Esc>")
  wait_for_errors(1)
  local found = editor.errors()[1]
  equal(found.code, "unknown-name")
  equal(vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {}), { "prise" })
  vim.cmd("silent undo")
  wait_for_errors(0)
end

tests["an edit shows in the files that depend on it"] = function()
  editor.open(editor.SHOP)
  local app = vim.api.nvim_get_current_buf()
  vim.cmd.split("book.eo")
  editor.client()
  vim.cmd("%s/> book/> tome/")
  wait_for_errors(1, app)
end

tests["a change on disk is noticed"] = function()
  editor.open({ ["app.eo"] = editor.SHOP["app.eo"] })
  wait_for_errors(1)
  editor.write("book.eo", editor.SHOP["book.eo"])
  wait_for_errors(0)
  os.remove("book.eo")
  wait_for_errors(1)
end

tests["a buffer with no name is checked"] = function()
  vim.cmd.enew()
  vim.bo.filetype = "eo"
  editor.client()
  vim.api.nvim_buf_set_lines(0, 0, -1, false, { "[] > app", "  nowhere > @" })
  wait_for_errors(1)
end

tests["go-to-definition crosses files and enters the library"] = function()
  editor.open(editor.SHOP)
  editor.find("double")
  vim.lsp.buf.definition()
  wait_for_file("book.eo")
  equal({ vim.fn.line("."), vim.fn.expand("<cword>") }, { 4, "double" })
  vim.api.nvim_buf_set_lines(0, 4, 4, false, { "  42.plus 1 > answer" })
  editor.client()
  editor.find("plus")
  vim.lsp.buf.definition()
  wait_for_file("number.eo")
  equal(vim.fn.expand("<cword>"), "plus")
  equal(vim.fn.getfperm(vim.fn.expand("%")):find("w"), nil)
end

tests["completion offers the receiver's attributes"] = function()
  editor.open(editor.SHOP)
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { "  dune." })
  local place = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 5, character = 7 } }
  local list = assert(editor.client():request_sync("textDocument/completion", place, 30000, vim.fn.bufnr())).result
  equal(vim.iter(list.items):take(3):map(function(item)
    return item.label
  end):totable(), { "title", "price", "double" })
end

tests["rename changes every file"] = function()
  editor.open(editor.SHOP)
  editor.find("double")
  vim.lsp.buf.rename("twice")
  eventually("the rename", function()
    return editor.text():find("dune.twice", 1, true)
  end)
  assert(editor.text(vim.fn.bufnr("book.eo")):find("2 > twice", 1, true))
end

tests["saving formats, and the cursor stays on its word"] = function()
  require("eo").setup({ format_on_save = true })
  editor.open({ ["eo.toml"] = 'dialect = "classic"', ["app.eo"] = "[] > app\n    1.plus   two > @\n    2 > two\n" })
  editor.find("two")
  vim.cmd("silent write")
  equal(vim.fn.readfile("app.eo"), { "[] > app", "  1.plus two > @", "  2 > two" })
  equal({ vim.fn.line("."), vim.fn.expand("<cword>") }, { 2, "two" })
end

tests["tree-sitter highlights, folds and indents"] = function()
  editor.open(editor.SHOP)
  eventually("the parser", function()
    return require("eo.treesitter").status() == "ready"
  end)
  assert(vim.treesitter.get_parser(0)):parse()
  equal(vim.treesitter.get_captures_at_pos(0, 3, 8)[1].capture, "string")
  vim.cmd("normal! zx")
  equal({ vim.fn.foldlevel(2), vim.fn.foldlevel(4) }, { 0, 1 })
  editor.press("Go[x] > inner<CR>x > @<CR>1 > one<Esc>")
  equal(vim.fn.getline(6, 8), { "  [x] > inner", "    x > @", "    1 > one" })
end

tests["the dialect setting takes effect at once"] = function()
  editor.open({ ["app.eo"] = "[args...] > app\n  QQ.io.stdout \"hi\" > @\n" })
  require("eo").setup({ settings = { dialect = "current" } })
  eventually("an error", function()
    return #editor.errors() > 0
  end)
  require("eo").setup({ settings = { dialect = "classic" } })
  wait_for_errors(0)
end

tests["checkhealth and help work"] = function()
  editor.open(editor.SHOP)
  vim.cmd("silent checkhealth eo")
  assert(editor.text():find("the server is running") and not editor.text():find("ERROR"), editor.text())
  local plugin = vim.fn.tempname()
  vim.fn.mkdir(plugin .. "/doc", "p")
  vim.uv.fs_copyfile(vim.api.nvim_get_runtime_file("doc/eo.txt", false)[1], plugin .. "/doc/eo.txt")
  vim.cmd.helptags(plugin .. "/doc")
  vim.opt.runtimepath:append(plugin)
  vim.cmd.help("eo")
  equal(vim.fn.expand("%:t"), "eo.txt")
end

return tests
