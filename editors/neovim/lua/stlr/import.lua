-- Translates another tool's file into a new, unsaved buffer.

local server = require('stlr.server')

local M = {}

local tools = { 'breach', 'c2po', 'fret', 'rtamt' }

---A name beside the source that no file or buffer has. A server cannot tell unnamed buffers apart.
---@param source string
---@return string
local function unused_name(source)
  local stem = vim.fn.fnamemodify(source, ':p:r')
  local name, count = stem .. '.stlr', 1
  while vim.uv.fs_lstat(name) or vim.fn.bufexists(name) == 1 do
    count = count + 1
    name = ('%s-%d.stlr'):format(stem, count)
  end
  return name
end

---@param source string
---@param text string
local function open(source, text)
  vim.cmd.new(vim.fn.fnameescape(unused_name(source)))
  vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(text, '\r?\n', { trimempty = true }))
end

---@param arguments string[] The tool, the file if it is not the current one, and any flags.
function M.run(arguments)
  local cmd = vim.lsp.config.stlr.cmd
  local program = type(cmd) == 'table' and cmd[1] or 'stlr'
  if vim.fn.executable(program) == 0 then
    return server.warn(program .. ' was not found. ' .. server.install_hint)
  end
  local has_file = arguments[2] and not vim.startswith(arguments[2], '--')
  local file = has_file and vim.fs.normalize(arguments[2]) or vim.api.nvim_buf_get_name(0)
  local command = { program, 'import', '--from', arguments[1], '--partial', file }
  vim.list_extend(command, arguments, has_file and 3 or 2)
  ---@param run vim.SystemCompleted
  local function on_exit(run)
    if run.code == 0 then
      open(file, run.stdout)
    end
    if run.stderr ~= '' then
      server.warn(vim.trim(run.stderr))
    end
  end
  vim.system(command, { text = true, env = { NO_COLOR = '1' } }, vim.schedule_wrap(on_exit))
end

---@param typed string
---@param line string
---@return string[]
function M.complete(typed, line)
  if line:find('Import%s+%S+%s') then
    return vim.fn.getcompletion(typed, 'file')
  end
  return vim.tbl_filter(function(tool)
    return vim.startswith(tool, typed)
  end, tools)
end

return M
