--- Highlights, folds and indents from the grammar that lies beside the plugin.
local M = {}

local QUERIES = { "highlights", "folds", "indents", "locals" }
local SOURCES = { "src/parser.c", "src/scanner.c" }

local this_file = assert(vim.uv.fs_realpath(debug.getinfo(1, "S").source:sub(2)))
local grammar = vim.fs.normalize(vim.fs.joinpath(vim.fs.dirname(this_file), "../../../../tree-sitter-eo"))

---@type "unbuilt"|"building"|"ready"|"failed"
local state = "unbuilt"
---@type string?
local failure

---@param name string
---@return string
local function read(name)
  local file = assert(io.open(vim.fs.joinpath(grammar, name), "rb"))
  local text = file:read("*a")
  file:close()
  return text
end

--- Where the compiled parser belongs. The name changes with the grammar, so a stale one is never loaded.
---@return string
local function library_path()
  local digest = vim.fn.sha256(table.concat(vim.tbl_map(read, SOURCES)))
  return vim.fs.joinpath(vim.fn.stdpath("cache"), "eo", "parser-" .. digest:sub(1, 16) .. ".so")
end

---@param buffer integer
local function enable(buffer)
  vim.treesitter.start(buffer, "eo")
  vim.bo[buffer].indentexpr = "v:lua.require'eo.treesitter'.indent()"
  vim.bo[buffer].indentkeys = "o,O"
  if require("eo").options.folds then
    for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
      vim.wo[window][0].foldlevel = 99
      vim.wo[window][0].foldexpr = "v:lua.vim.treesitter.foldexpr()"
      vim.wo[window][0].foldmethod = "expr"
    end
  end
end

---@param reason string
local function fail(reason)
  state, failure = "failed", reason
  vim.notify("eo: no tree-sitter parser; see :checkhealth eo", vim.log.levels.WARN)
end

---@param library string
local function load(library)
  local ok, reason = pcall(function()
    assert(vim.treesitter.language.add("eo", { path = library }))
    for _, name in ipairs(QUERIES) do
      vim.treesitter.query.set("eo", name, read("queries/" .. name .. ".scm"))
    end
  end)
  if not ok then
    return fail(tostring(reason))
  end
  state = "ready"
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == "eo" then
      enable(buffer)
    end
  end
end

local function build()
  local found, library = pcall(library_path)
  if not found then
    return fail("the grammar is not at " .. grammar)
  elseif vim.uv.fs_stat(library) then
    return load(library)
  end
  local compiler = vim.iter({ vim.env.CC or "cc", "cc", "gcc", "clang" }):find(function(name)
    return vim.fn.executable(name) == 1
  end)
  if not compiler then
    return fail("no C compiler was found")
  end
  state = "building"
  vim.fn.mkdir(vim.fs.dirname(library), "p")
  local unfinished = library .. "." .. vim.uv.os_getpid()
  local line = { compiler, "-shared", "-fPIC", "-O2", "-Isrc", "-o", unfinished, unpack(SOURCES) }
  vim.system(line, { cwd = grammar, text = true }, vim.schedule_wrap(function(result)
    if result.code == 0 and vim.uv.fs_rename(unfinished, library) then
      load(library)
    else
      fail(compiler .. " failed: " .. (result.stderr or ""))
    end
  end))
end

--- Starts tree-sitter in a buffer, compiling the parser in the background the first time.
---@param buffer integer
function M.attach(buffer)
  if state == "ready" then
    enable(buffer)
  elseif state == "unbuilt" then
    build()
  end
end

---@return string state
---@return string? failure
function M.status()
  return state, failure
end

--- The indent of a new line. Indentation is meaning in EO, so a line with text keeps its own.
---@return integer
function M.indent()
  local above = vim.fn.prevnonblank(vim.v.lnum - 1)
  if above == 0 or vim.fn.getline(vim.v.lnum):find("%S") then
    return -1
  end
  local query = assert(vim.treesitter.query.get("eo", "indents"))
  local root = assert(vim.treesitter.get_parser(0, "eo")):parse()[1]:root()
  for id, node in query:iter_captures(root, 0, above - 1, above) do
    if query.captures[id] == "indent.begin" and node:start() == above - 1 then
      return vim.fn.indent(above) + vim.fn.shiftwidth()
    end
  end
  return vim.fn.indent(above)
end

return M
