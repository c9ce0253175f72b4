local M = {}

local function check_program()
  local cmd = vim.lsp.config.stlr.cmd
  if type(cmd) ~= 'table' then
    return vim.health.info('The server is started by a function of your own')
  end
  if vim.fn.executable(cmd[1]) == 0 then
    return vim.health.error(cmd[1] .. ' was not found', require('stlr.server').install_hint)
  end
  local path = vim.fn.exepath(cmd[1])
  local run = vim.system({ path, '--version' }, { text = true }):wait(10000)
  if run.code == 0 then
    vim.health.ok(vim.trim(run.stdout) .. ' at ' .. path)
  else
    vim.health.error(path .. ' does not run: ' .. vim.trim(run.stderr), require('stlr.server').install_hint)
  end
end

function M.check()
  vim.health.start('stlr')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('The plugin needs Neovim 0.11 or later')
  end
  check_program()
  if vim.filetype.match({ filename = 'example.stlr' }) == 'stlr' then
    vim.health.ok('.stlr files are recognised')
  else
    vim.health.error('.stlr files are not recognised', 'Load the plugin at start-up, with `:filetype on`.')
  end
  if #vim.lsp.get_clients({ name = 'stlr' }) > 0 then
    vim.health.ok('The server is running')
  else
    vim.health.info('The server starts when you open a .stlr or .mltl file')
  end
end

return M
