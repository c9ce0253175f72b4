-- What stlr adds to the Language Server Protocol. src/lsp/extensions.rs is the other side.

---@class stlr.Status
---@field uri string
---@field version integer
---@field verdict 'checking'|'consistent'|'inconsistent'|'unknown'|'invalid'
---@field message string
---@field done boolean Whether the analyses that follow the verdict have ended too.
---@field undecided integer How many questions were given up.
---@field realizable? boolean Whether a controller can meet the file, once that is known and if it has no conflict.

---Names a signal. With neither a block nor a position, it is an example of the whole file.
---@class stlr.Subject
---@field uri string
---@field block? string
---@field position? lsp.Position
---@field violating? boolean
---@field variant? integer 0 for the first example, 1 for another, and so on.

---@class stlr.Witness
---@field title string
---@field block? string
---@field content string

local M = {}

M.install_hint = 'Run `make install` in the stlr source folder, and put ~/.cargo/bin on PATH.'

---@param message string
function M.warn(message)
  vim.notify('stlr: ' .. message, vim.log.levels.WARN)
end

---Neovim itself only logs that a server could not be started.
function M.warn_if_missing()
  local cmd = vim.lsp.config.stlr.cmd
  if type(cmd) == 'table' and vim.fn.executable(cmd[1]) == 0 then
    vim.notify_once(('stlr: %s was not found. %s'):format(cmd[1], M.install_hint), vim.log.levels.WARN)
  end
end

---The running client. Without one, it tells the user.
---@return vim.lsp.Client?
function M.client()
  local client = vim.lsp.get_clients({ name = 'stlr' })[1]
  if not client then
    M.warn('the server is not running. See :checkhealth stlr')
  end
  return client
end

---@param subject stlr.Subject
---@param format 'text'|'svg'|'csv'|'json'|'vcd'
---@param on_witness fun(witness: stlr.Witness)
---@param on_error? fun(message: string)
function M.witness(subject, format, on_witness, on_error)
  local client = M.client()
  if not client then
    return
  end
  client:request('stlr/witness', vim.tbl_extend('force', subject, { format = format }), function(err, witness)
    if err then
      (on_error or M.warn)(err.message)
    else
      on_witness(witness)
    end
  end, vim.uri_to_bufnr(subject.uri))
end

return M
