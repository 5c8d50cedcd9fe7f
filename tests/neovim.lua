-- Drives `rtle lsp` with Neovim's own client. tests/suite/authoring.rs writes the files and runs this.
local function main()
  local client = vim.lsp.start_client({ name = "rtle", cmd = { vim.env.RTLE, "lsp" }, root_dir = vim.fn.getcwd() })
  local buffer = vim.api.nvim_get_current_buf()
  vim.lsp.buf_attach_client(buffer, client)
  assert(vim.wait(60000, function() return vim.lsp.get_client_by_id(client).initialized end), "no server")

  local function ask(method, line, character)
    local parameters = {
      textDocument = { uri = vim.uri_from_bufnr(buffer) },
      position = { line = line, character = character },
      options = { tabSize = 2, insertSpaces = true },
    }
    return vim.lsp.buf_request_sync(buffer, "textDocument/" .. method, parameters, 60000)[client].result
  end
  local function type_line(text)
    vim.api.nvim_buf_set_lines(buffer, 3, -1, false, { text })
  end
  local function offers(text, label)
    type_line(text)
    local labels = vim.tbl_map(function(item) return item.label end, ask("completion", 3, #text))
    assert(vim.tbl_contains(labels, label), text .. " offers " .. vim.inspect(labels))
  end
  local function hover(line, character, expected)
    local text = ask("hover", line, character).contents.value
    assert(text:find(expected, 1, true), text)
  end

  hover(2, 15, "a length")
  hover(2, 24, "3.048 m")
  hover(2, 31, "metre")
  local definition = ask("definition", 2, 24)
  assert(definition.uri:find("parts.rtle$") and definition.range.start.line == 1, vim.inspect(definition))
  assert(vim.fn.filereadable(vim.uri_to_fname(ask("definition", 1, 8).uri)) == 1, "the library cannot be opened")

  type_line('run { title = "😀", sede = 3 }')
  assert(vim.wait(60000, function() return #vim.diagnostic.get(buffer) == 1 end), "no diagnostic")
  local fault = vim.diagnostic.get(buffer)[1]
  assert(fault.lnum == 3 and fault.col == 22 and fault.message:find("`seed`"), vim.inspect(fault))

  offers("sen", "sensor")
  offers("sensor a { level = 1, wi", "withheld")
  offers("estimator e { method = ", "spline")
  offers("estimator e { method = prior(", "models")
  offers("let a = 2 * ", "tall")
  offers("let a = 2 k", "kip")
  offers("performance p { require walls.cracked at most ", "some")

  type_line("run{seed=3}")
  vim.lsp.util.apply_text_edits(ask("formatting", 0, 0), buffer, "utf-16")
  assert(vim.fn.getline(4) == "run { seed = 3 }", vim.fn.getline(4))
  assert(vim.wait(60000, function() return #vim.diagnostic.get(buffer) == 0 end), "a mended fault is still shown")
end

local passed, failure = pcall(main)
io.stdout:write(passed and "passed\n" or tostring(failure) .. "\n")
vim.cmd("qall!")
