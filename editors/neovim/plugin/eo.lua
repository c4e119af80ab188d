if vim.g.loaded_eo then
  return
end
vim.g.loaded_eo = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("eo: the plugin needs Neovim 0.11 or later", vim.log.levels.ERROR)
  return
end

local command = vim.api.nvim_create_user_command

command("EoRun", function(call)
  require("eo.run").current_file(call.fargs)
end, { nargs = "*", desc = "Run the main object of this file in a terminal" })

command("EoTest", function(call)
  require("eo.run").tests({ whole_project = call.bang, filter = call.fargs[1] })
end, { nargs = "?", bang = true, desc = "Run the tests of this file, or with ! of the project" })

command("EoCoverage", function(call)
  if call.bang then
    require("eo.coverage").show({}, "")
  else
    require("eo.run").tests({ whole_project = true, filter = call.fargs[1], coverage = true })
  end
end, { nargs = "?", bang = true, desc = "Show what the project's tests cover as signs, or with ! remove those" })

command("EoMigrate", function(call)
  require("eo.migrate").preview(call.fargs[1] or "latest")
end, { nargs = "?", desc = "Preview moving this project to a later version of EO" })

command("EoOutput", function()
  require("eo.results").open_output()
end, { desc = "Show what the last run printed" })

command("EoPhi", function()
  require("eo.views").phi()
end, { desc = "Show the φ-form of the object at the cursor" })

command("EoDialect", function()
  require("eo.views").dialect()
end, { desc = "Tell which version of EO this file is read as" })

command("EoLog", function()
  vim.cmd("botright sview + " .. vim.fn.fnameescape(require("eo").log_path()))
end, { desc = "Show the server's log" })

require("eo").start()
