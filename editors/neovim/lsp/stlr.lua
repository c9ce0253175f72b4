local stlr = require('stlr')

---@type vim.lsp.Config
return {
  cmd = { 'stlr', 'lsp' },
  filetypes = { 'stlr' },
  -- One server for all files, so that it sees the unsaved text of any that is included.
  reuse_client = function(client, config)
    return client.name == config.name and not client:is_stopped()
  end,
  capabilities = { experimental = { stlr = { status = true, witnessView = true } } },
  handlers = {
    ['stlr/status'] = function(_, status)
      stlr.on_status(status)
    end,
  },
  commands = {
    ['stlr.showWitness'] = function(command)
      require('stlr.view').show(command.arguments[1] --[[@as stlr.Subject]])
    end,
  },
}
