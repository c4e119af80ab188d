local editor = require("editor")
local equal, eventually = editor.equal, editor.eventually

local tests = {}

local GREETER = {
  ["app.eo"] = [[
# Greets.

[args] > app
  stdout "Hello from EO\n" > @

  ++> can-add
    (2.plus 2).eq 4 > @

  ++> can-miscount
    (2.plus 2).eq 5 > @
]],
}

---@param pattern string
local function wait_for_result(pattern)
  eventually(pattern, function()
    return editor.results():find(pattern)
  end)
end

tests["saving runs the program and its tests, and an edit clears the results"] = function()
  editor.open(GREETER)
  vim.cmd("silent write")
  wait_for_result("3: ✓ Hello from EO\n6: ✓ passed\n9: ✗")
  eventually("the failure as a diagnostic", function()
    return #editor.errors() == 1
  end)
  vim.cmd.EoOutput()
  assert(editor.text(vim.fn.bufnr("eo://output")):find("Hello from EO"))
  editor.press("ggA!<Esc>")
  vim.api.nvim_exec_autocmds("TextChanged", { buffer = 0 })
  equal(editor.results(), "")
  eventually("the failure to go", function()
    return #editor.errors() == 0
  end)
end

tests["a code lens runs one test"] = function()
  editor.open(GREETER)
  eventually("the lenses", function()
    return #vim.lsp.codelens.get(vim.lsp.codelens.enable and { bufnr = 0 } or 0) > 0
  end)
  editor.find("can-add")
  vim.lsp.codelens.run()
  wait_for_result("^6: ✓ passed$")
end

tests[":EoTest marks lines and fills the quickfix list"] = function()
  editor.open(GREETER)
  vim.cmd.EoTest()
  eventually("the quickfix list", function()
    return #vim.fn.getqflist() == 1
  end)
  vim.cmd.cfirst()
  equal(vim.fn.line("."), 9)
  wait_for_result("6: ✓ passed\n9: ✗")
end

tests[":EoRun runs in a terminal"] = function()
  editor.open(GREETER)
  vim.cmd.EoRun()
  equal(vim.bo.buftype, "terminal")
  eventually("the greeting", function()
    return editor.text():find("Hello from EO")
  end)
  vim.cmd.stopinsert()
end

tests["eo.toml wins over the dialect setting, in a run too, and is shown as the source"] = function()
  require("eo").setup({ settings = { dialect = "classic" } })
  editor.open({ ["eo.toml"] = 'dialect = "0.62.1"', ["app.eo"] = GREETER["app.eo"] })
  eventually("the version", function()
    return require("eo").status() == "EO 0.62.1 · eo.toml"
  end)
  local marks = vim.api.nvim_buf_get_extmarks(0, require("eo.version").namespace, 0, -1, { details = true })
  equal(marks[1][4].virt_text[1][1], "EO 0.62.1 · eo.toml")
  vim.cmd.EoTest()
  eventually("the one failure", function()
    return #vim.fn.getqflist() == 1 and vim.bo.buftype == "quickfix"
  end)
  vim.cmd.cfirst()
  wait_for_result("6: ✓ passed\n9: ✗")
end

tests[":EoCoverage puts signs on the lines, of a file that is opened later too"] = function()
  editor.open({
    ["app.eo"] = "[] > app\n  1 > @\n\n  ++> is-positive\n    (sign 5).eq 1 > @\n",
    ["sign.eo"] = "[n] > sign\n  if. > @\n    n.gt 0\n    0.plus 1\n    0.minus 1\n",
    ["eo.toml"] = 'dialect = "current"\n',
  })
  local function signs()
    local marks = vim.api.nvim_buf_get_extmarks(0, require("eo.coverage").namespace, 0, -1, { details = true })
    return vim.iter(marks):map(function(mark)
      return mark[2] + 1 .. vim.trim(mark[4].sign_text)
    end):join(" ")
  end
  vim.cmd.EoCoverage()
  wait_for_result("4: ✓ passed")
  vim.cmd.edit("sign.eo")
  assert(vim.endswith(signs(), "2◐ 3▎ 4▎ 5✗"), signs())
  vim.cmd("EoCoverage!")
  equal(signs(), "")
end

tests[":EoMigrate shows the edits, and writes them only when they are accepted"] = function()
  local app = '[args...] > app\n  QQ.io.stdout (TRUE.if "yes" "no") > @\n'
  editor.open({ ["app.eo"] = app, ["eo.toml"] = 'dialect = "classic"\n' })
  for _, key in ipairs({ "q", "<CR>" }) do
    vim.cmd.EoMigrate("0.62.1")
    eventually("the preview", function()
      return vim.bo.filetype == "diff"
    end)
    assert(editor.text():find('\n%+dialect = "0.62.1"'), editor.text())
    editor.press(key)
    equal(editor.text(), app)
    equal(vim.fn.readfile("eo.toml"), { 'dialect = "classic"' })
  end
  eventually("the new text", function()
    return editor.text():find("true.if")
  end)
  eventually("the new version", function()
    return require("eo").status() == "EO 0.62.1 · eo.toml"
  end)
end

tests[":EoLog shows the server's log"] = function()
  require("eo").setup({ log_level = "info" })
  editor.open(editor.SHOP)
  eventually("the server's answer", function()
    return require("eo").status() ~= ""
  end)
  vim.cmd.EoLog()
  assert(editor.text():find("INFO found 2 files under"), editor.text())
end

tests[":EoPhi shows the object at the cursor"] = function()
  editor.open(editor.SHOP)
  editor.find("app")
  vim.cmd.EoPhi()
  eventually("the window", function()
    return vim.b.lsp_floating_preview
  end)
  assert(editor.text(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview)):find("dune ↦"))
end

tests["the debug adapter is registered when nvim-dap is there"] = function()
  local dap = { adapters = {}, configurations = {} }
  package.loaded.dap = dap
  editor.open(editor.SHOP)
  package.loaded.dap = nil
  equal(dap.configurations.eo[1].program, "${file}")
  local adapter
  dap.adapters.eo(function(given)
    adapter = given
  end)
  local body = vim.json.encode({ seq = 1, type = "request", command = "initialize", arguments = { adapterID = "eo" } })
  local input = ("Content-Length: %d\r\n\r\n%s"):format(#body, body)
  local process = vim.system({ adapter.command, unpack(adapter.args) }, { stdin = input }):wait(30000)
  assert(process.stdout:find('"success":true'), process.stdout .. process.stderr)
end

return tests
