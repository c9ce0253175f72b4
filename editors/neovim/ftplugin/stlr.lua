if vim.b.did_ftplugin or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,:///,://,:#'
vim.bo.suffixesadd = '.stlr'
vim.b.undo_ftplugin = 'setlocal commentstring< comments< suffixesadd<'

---@param name string
---@param options vim.api.keyset.user_command
---@param run fun(given: vim.api.keyset.create_user_command.command_args)
local function command(name, options, run)
  vim.api.nvim_buf_create_user_command(0, name, run, options)
  vim.b.undo_ftplugin = vim.b.undo_ftplugin .. ' | silent! delcommand -buffer ' .. name
end

local stlr = require('stlr')
require('stlr.server').warn_if_missing()

command('StlrWitness', { desc = 'Show an example signal for the whole file' }, stlr.witness)
command('StlrExample', { desc = 'Show an example of this block; repeat for another' }, stlr.example)
command('StlrViolation', { desc = 'Show a signal that violates this block' }, stlr.violation)
command('StlrIsolate', { desc = 'Isolate conflicting requirements' }, stlr.isolate)
command('StlrExport', { desc = 'Save an example signal', nargs = 1, bang = true, complete = 'file' }, function(given)
  stlr.export(vim.fs.normalize(given.args), given.bang)
end)
