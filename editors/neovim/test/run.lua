-- Drives the plugin in a real Neovim: see editors/test.sh.

local plugin = vim.fs.normalize(vim.fn.fnamemodify(arg[0], ':p:h:h'))
local folder = vim.fn.tempname()
vim.fn.mkdir(folder, 'p')
vim.o.swapfile = false
vim.notify = function(message)
  io.stdout:write('      ', message, '\n')
end

local function eventually(what, condition)
  local result
  vim.wait(60000, function()
    result = condition()
    return not not result
  end, 20)
  return assert(result, 'timed out waiting for ' .. what)
end

local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
end

local function assert_has(text, part)
  assert(text:find(part, 1, true), ('expected %q in:\n%s'):format(part, text))
end

local function settle(verdict)
  eventually('the verdict ' .. verdict, function()
    local status = vim.b.stlr_status or {}
    local current = status.version == vim.lsp.util.buf_versions[vim.api.nvim_get_current_buf()]
    return current and status.done and require('stlr').status() == verdict
  end)
end

local function open(fixture, name)
  local path = vim.fs.joinpath(folder, name)
  assert(vim.uv.fs_copyfile(vim.fs.joinpath(plugin, '..', 'fixtures', fixture), path))
  vim.cmd('silent only | edit ' .. vim.fn.fnameescape(path))
end

local function go_to(text)
  assert(vim.fn.search('\\V' .. text, 'cw') > 0, 'no ' .. text)
end

local function diagnostics(code)
  return vim.tbl_filter(function(diagnostic)
    return diagnostic.code == code
  end, vim.diagnostic.get(0))
end

local function choose_action(title)
  local chosen
  vim.ui.select = function(items, _, on_choice)
    chosen = vim.iter(items):find(function(item)
      return item.action.title:find(title)
    end)
    on_choice(chosen)
  end
  vim.lsp.buf.code_action()
  eventually('the action ' .. title, function()
    return chosen
  end)
end

local function hover()
  vim.lsp.buf.hover()
  local window = eventually('the hover', function()
    local preview = vim.b.lsp_floating_preview
    return preview and vim.api.nvim_win_is_valid(preview) and preview
  end)
  local text = text_of(vim.api.nvim_win_get_buf(window))
  vim.api.nvim_win_close(window, true)
  return text
end

-- On a busy machine the first hover may say that its signal is not ready.
local function hover_with_diagram()
  return eventually('a diagram in the hover', function()
    local text = hover()
    return text:find('```text') and text
  end)
end

local function signal_window(part)
  return eventually(part .. ' in the signal window', function()
    local buffer = vim.fn.bufnr('stlr://signal')
    return buffer > 0 and text_of(buffer):find(part, 1, true) and text_of(buffer)
  end)
end

local failures = 0
local function test(name, run)
  local passed, problem = xpcall(run, debug.traceback)
  failures = failures + (passed and 0 or 1)
  io.stdout:write(passed and 'ok    ' .. name or 'FAIL  ' .. name .. '\n' .. problem, '\n')
end

test('a conflict is squiggled, isolated and fixed by typing, and the hover shows a witness', function()
  open('crossing.stlr', 'crossing.stlr')
  local source = vim.api.nvim_get_current_buf()
  settle('inconsistent')
  assert(#diagnostics('conflict') >= 3)

  go_to('angle >= 80')
  choose_action('^Isolate conflicting requirements$')
  eventually('the isolated file', function()
    return vim.api.nvim_get_current_buf() ~= source and text_of(0):find('StartsOpen')
  end)
  assert(not text_of(0):find('BellRings'))
  settle('inconsistent')

  vim.api.nvim_set_current_buf(source)
  go_to('10s]')
  vim.api.nvim_feedkeys(vim.keycode('cw1s<Esc>'), 'x', false)
  settle('consistent')
  assert(#diagnostics('conflict') == 0)

  go_to('GateCloses')
  local shown = hover_with_diagram()
  for _, part in ipairs({ 'The gate is down', 'train_near', 'angle', 'trigger', 'response' }) do
    assert_has(shown, part)
  end
  assert(not shown:find('data:image') and not shown:find('bell'))
end)

test('a repair resolves the conflict', function()
  open('crossing.stlr', 'repaired.stlr')
  settle('inconsistent')
  go_to('angle >= 80')
  choose_action('^Change ')
  settle('consistent')
end)

test('declared inputs reveal an unrealizable set, which is drawn, isolated and repaired', function()
  open('lamp.stlr', 'lamp.stlr')
  local source = vim.api.nvim_get_current_buf()
  settle('consistent')
  go_to('dark')
  choose_action('^Declare ')
  settle('unrealizable')
  assert(#diagnostics('unrealizable') == 2)
  go_to('Saves')
  assert_has(hover_with_diagram(), '▲ no way out')

  vim.cmd.StlrIsolate()
  eventually('the isolated file', function()
    return vim.api.nvim_get_current_buf() ~= source and text_of(0):find('Saves')
  end)
  settle('unrealizable')

  vim.api.nvim_set_current_buf(source)
  go_to('Saves')
  choose_action('^Assume ')
  settle('realizable')
end)

test('a failed property shows its counterexample', function()
  open('tank.stlr', 'tank.stlr')
  settle('consistent')
  assert(#diagnostics('property-fails') == 1)
  go_to('NeverSpills')
  assert_has(hover_with_diagram(), 'ounterexample')
end)

test('the commands show, export and isolate', function()
  open('tank.stlr', 'commands.stlr')
  settle('consistent')
  vim.cmd.StlrWitness()
  signal_window('level')
  go_to('Filled')
  vim.cmd.StlrViolation()
  signal_window('violat')
  vim.cmd.StlrExample()
  local first = signal_window('xample of Filled')
  vim.cmd.StlrExample()
  eventually('another example', function()
    return signal_window('xample of Filled') ~= first
  end)

  local exported = vim.fs.joinpath(folder, 'signal.csv')
  vim.cmd.StlrExport(exported)
  eventually('the exported file', function()
    return vim.uv.fs_stat(exported)
  end)
  assert(vim.fn.readfile(exported)[1] == 'time,level')

  open('crossing.stlr', 'by-command.stlr')
  settle('inconsistent')
  vim.cmd.StlrIsolate()
  eventually('the isolated file', function()
    return vim.api.nvim_buf_get_name(0):find('by%-command%.conflict%.stlr$')
  end)
end)

test('blocks get a code lens', function()
  open('tank.stlr', 'lenses.stlr')
  eventually('two lenses', function()
    return #vim.lsp.codelens.get(0) >= 2
  end)
end)

test('a Neovim that can enable lenses is not asked to refresh them', function()
  local lenses, enabled = vim.lsp.codelens, 0
  local enable, refresh = lenses.enable, lenses.refresh
  lenses.refresh = error
  -- The check of an earlier test's buffer may end meanwhile.
  lenses.enable = function(_, filter)
    if vim.endswith(vim.api.nvim_buf_get_name(filter.bufnr), 'newer.stlr') then
      enabled = enabled + 1
    end
  end
  open('tank.stlr', 'newer.stlr')
  eventually('the lenses to be enabled', function()
    return enabled > 0
  end)
  lenses.enable, lenses.refresh = enable, refresh
  assert(enabled == 1)
end)

local function write(name, lines)
  local path = vim.fs.joinpath(folder, name)
  vim.fn.mkdir(vim.fs.dirname(path), 'p')
  vim.fn.writefile(lines, path)
  return path
end

test('a change to a closed, included file is noticed, and rename reaches closed files', function()
  write('project/shared/limits.stlr', { 'signal speed: real', 'requirement Low { speed < 9 }' })
  local user = { 'include "../shared/limits.stlr"', 'requirement High { speed > 5 }' }
  local closed = write('project/doors/closed.stlr', user)
  vim.cmd('silent only | edit ' .. vim.fn.fnameescape(write('project/brakes/open.stlr', user)))
  settle('consistent')
  write('project/shared/limits.stlr', { 'signal speed: real', 'requirement Low { speed < 1 }' })
  settle('inconsistent')

  go_to('speed')
  vim.lsp.buf.rename('velocity')
  eventually('the closed file to be renamed', function()
    return vim.fn.bufloaded(closed) == 1 and text_of(vim.fn.bufnr(closed)):find('velocity')
  end)
end)

test("another tool's file is imported into a new buffer, and checked there", function()
  local source = write('limit (1).stl', { 'out = always[0,5] (speed <= 120)' })
  write('limit (1).stlr', { '// Mine.' })
  vim.cmd('silent only | StlrImport rtamt ' .. source:gsub(' ', '\\ '))
  eventually('the new buffer', function()
    return vim.endswith(vim.api.nvim_buf_get_name(0), 'limit (1)-2.stlr') and text_of(0):find('speed <= 120', 1, true)
  end)
  assert(vim.bo.modified and not vim.uv.fs_stat(vim.api.nvim_buf_get_name(0)))
  settle('consistent')
end)

test('highlighting needs no server', function()
  vim.cmd('enew | setlocal buftype=nofile syntax=stlr')
  local line = 'requirement R { G[0, 2s] F > 3 and X p } // note'
  vim.api.nvim_set_current_line(line)
  local groups = { requirement = 'stlrBlock', G = 'stlrTemporal', ['2s'] = 'stlrNumber', F = '' }
  groups.X, groups.note = 'stlrTemporal', 'stlrComment'
  for word, group in pairs(groups) do
    local found = vim.fn.synIDattr(vim.fn.synID(1, line:find(word, 1, true), 1), 'name')
    assert(found == group, ('%s is %q'):format(word, found))
  end
end)

test(':checkhealth finds the program, and says how to install a missing one', function()
  vim.cmd('silent checkhealth stlr')
  assert_has(text_of(0), 'The server is running')
  assert(not text_of(0):find('ERROR'), text_of(0))
  vim.lsp.config('stlr', { cmd = { 'no-such-stlr', 'lsp' } })
  vim.cmd('silent checkhealth stlr')
  assert_has(text_of(0), 'make install')
end)

vim.cmd(failures == 0 and 'qall!' or 'cquit')
