local server = require('stlr.server')
local view = require('stlr.view')

local M = {}

---@type table<string, 'text'|'svg'|'csv'|'json'|'vcd'>
local formats = { txt = 'text', svg = 'svg', csv = 'csv', json = 'json', vcd = 'vcd' }

---@param run fun(subject: stlr.Subject, client: vim.lsp.Client)
local function at_cursor(run)
  local client = server.client()
  if client then
    local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
    run({ uri = params.textDocument.uri, position = params.position }, client)
  end
end

function M.witness()
  view.show({ uri = vim.uri_from_bufnr(0) })
end

function M.example()
  at_cursor(view.show_next)
end

function M.violation()
  at_cursor(function(subject)
    view.show(vim.tbl_extend('force', subject, { violating = true }))
  end)
end

function M.isolate()
  at_cursor(function(subject, client)
    client:request('workspace/executeCommand', { command = 'stlr.isolate', arguments = { subject } }, function(err)
      if err then
        server.warn(err.message)
      end
    end, 0)
  end)
end

---@param path string Its extension chooses the format.
---@param overwrite? boolean
function M.export(path, overwrite)
  local format = formats[vim.fn.fnamemodify(path, ':e'):lower()]
  if not format then
    return server.warn('name a .csv, .json, .svg, .txt or .vcd file')
  end
  server.witness({ uri = vim.uri_from_bufnr(0) }, format, function(witness)
    if vim.uv.fs_stat(path) and not overwrite then
      return server.warn(path .. ' exists (add ! to replace it)')
    end
    vim.fn.writefile(vim.split(witness.content, '\n'), path, 'b')
    vim.notify('stlr: wrote ' .. path)
  end)
end

---The buffer's verdict and how many questions are undecided, for a status line. It is empty in other kinds of buffer.
---@param buffer? integer
---@return string
function M.status(buffer)
  local status = vim.b[buffer or 0].stlr_status --[[@as stlr.Status?]]
  if not status then
    return ''
  elseif status.realizable == false then
    return 'unrealizable'
  elseif status.verdict ~= 'consistent' then
    return status.verdict
  end
  local proved = status.realizable == true and 'realizable' or 'consistent'
  if status.undecided > 0 then
    return ('%s, %d undecided'):format(proved, status.undecided)
  end
  return status.done and proved or proved .. ', checking'
end

---From Neovim 0.12 on, lenses are switched on once and then keep themselves up to date.
---@param buffer integer
local function show_lenses(buffer)
  if not vim.lsp.codelens.enable then
    vim.lsp.codelens.refresh({ bufnr = buffer })
  elseif not vim.b[buffer].stlr_lenses then
    vim.b[buffer].stlr_lenses = true
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
end

---@param status stlr.Status
function M.on_status(status)
  local buffer = vim.uri_to_bufnr(status.uri)
  if not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  vim.b[buffer].stlr_status = status
  vim.cmd.redrawstatus()
  if status.done then
    show_lenses(buffer)
    view.refresh(status.uri)
  end
end

return M
