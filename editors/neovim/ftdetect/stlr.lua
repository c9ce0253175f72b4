-- `.stl` is also a 3D format, so it is left for users to claim.
vim.filetype.add({ extension = { stlr = 'stlr', mltl = 'stlr' } })
