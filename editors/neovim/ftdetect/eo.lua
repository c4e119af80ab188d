vim.filetype.add({ extension = { eo = "eo" } })
