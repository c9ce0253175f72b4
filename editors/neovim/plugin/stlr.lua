if vim.g.loaded_stlr or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.g.loaded_stlr = true

vim.lsp.enable('stlr')

vim.api.nvim_create_user_command('StlrImport', function(given)
  require('stlr.import').run(given.fargs)
end, {
  desc = "Import another tool's requirements into a new buffer",
  nargs = '+',
  complete = function(typed, line)
    return require('stlr.import').complete(typed, line)
  end,
})
