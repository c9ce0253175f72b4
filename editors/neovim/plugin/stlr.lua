if vim.g.loaded_stlr or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.g.loaded_stlr = true

vim.lsp.enable('stlr')
