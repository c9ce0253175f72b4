-- A timing diagram in a window below the text, which follows the edits.

local server = require('stlr.server')

local M = {}

local buffer = -1

---@type stlr.Subject?
local shown

---@param text string
local function fill(text)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(text, '\n', { trimempty = true }))
  vim.bo[buffer].modifiable = false
end

---@return boolean
local function is_open()
  return vim.api.nvim_buf_is_valid(buffer)
end

local function open()
  buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, 'stlr://signal')
  vim.bo[buffer].bufhidden = 'wipe'
  vim.keymap.set('n', 'q', '<C-w>c', { buffer = buffer, desc = 'Close the signal' })
  local window = vim.api.nvim_open_win(buffer, false, { split = 'below', style = 'minimal' })
  vim.wo[window].wrap = false
end

---@param witness stlr.Witness
local function draw(witness)
  fill(witness.title .. '\n\n' .. witness.content)
  local height = math.min(vim.api.nvim_buf_line_count(buffer) + 1, math.floor(vim.o.lines / 2))
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    vim.api.nvim_win_set_height(window, height)
  end
end

---@param subject stlr.Subject
function M.show(subject)
  server.witness(subject, 'text', function(witness)
    -- A name survives edits, and a position does not.
    shown = { uri = subject.uri, block = witness.block, violating = subject.violating, variant = subject.variant }
    if not is_open() then
      open()
    end
    draw(witness)
  end)
end

---Shows an example of the block at `subject`, or the next one if an example of it is showing.
---@param subject stlr.Subject
function M.show_next(subject)
  server.witness(subject, 'csv', function(witness)
    local last = is_open() and shown
    local same_file = last and vim.uri_to_bufnr(last.uri) == vim.uri_to_bufnr(subject.uri)
    local again = last and same_file and last.block == witness.block and not last.violating
    M.show({ uri = subject.uri, block = witness.block, variant = again and (last.variant or 0) + 1 or 0 })
  end)
end

---@param uri string A file that has been checked again.
function M.refresh(uri)
  local subject = shown
  if not (is_open() and subject and vim.uri_to_bufnr(subject.uri) == vim.uri_to_bufnr(uri)) then
    return
  end
  ---@generic T
  ---@param update fun(value: T)
  ---@return fun(value: T)
  local function if_still_shown(update)
    return function(value)
      if is_open() and shown == subject then
        update(value)
      end
    end
  end
  server.witness(subject, 'text', if_still_shown(draw), if_still_shown(fill))
end

return M
