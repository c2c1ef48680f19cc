-- The public interface as a whole: that it is documented, and that no argument can break it.
local lc = require "lincox"
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local report = require "lincox.internal.report"
local T = require "helpers"

local function lua_blocks(path)
    local blocks = {}
    for block in T.read(path):gmatch("\n```lua\n(.-)\n```") do
        blocks[#blocks + 1] = block
    end
    return table.concat(blocks, "\n")
end

describe("the documentation", function()
    it("covers every public name, with an example", function()
        for group, functions in pairs(api.tables) do
            for name, value in pairs(functions) do
                if not (name:find("^_") or name == "version" or api.tables[name] == value) then
                    local entry = annotations.functions[report.public[value]]
                    assert.is_true(entry and entry.text ~= "" and entry.example ~= nil, group .. " " .. name)
                end
            end
        end
    end)

    it("has reference pages that are up to date (make docs)", function()
        local folder = T.folder()
        T.lincox("scripts/reference.lua pages " .. T.quote(folder))
        assert.same({ "", 0 }, { T.shell("diff -r docs/reference " .. T.quote(folder)) })
    end)

    it("gives editors definitions that name every function", function()
        local path = T.folder() .. "/definitions.lua"
        T.lincox("scripts/reference.lua definitions " .. T.quote(path))
        local definitions = dofile(path)
        assert.is_function(definitions.summary.pcf)
        T.contains(T.read(path), "---@field rmax? positive")
    end)

    it("is what help shows", function()
        local output = T.lincox([[-e 'help(lc.summary.pcf) help "envelope" help(lc.data.chicago()) help "jitter"']])
        for _, part in ipairs { "lc.summary.pcf(X, [options]) -> Curve", '"renormalize" | "none"', "Example",
            "envelope.rank", "Pattern:where", "radius" } do
            T.contains(output, part)
        end
        T.fails("did you mean 'summary'", lc.help, "sumary")
    end)

    for path in T.shell("grep -l '^```lua' README.md docs/*.md"):gmatch("[^\n]+") do
        it("has code that runs: " .. path, function()
            local script = T.file("page.lua", 'lc = require "lincox"\n' .. lua_blocks(path))
            local output, status = T.lincox("--seed 1 page.lua", script:match("(.*)/"))
            assert.equal(0, status, output)
        end)
    end

    for path in T.shell("ls examples/*.lua"):gmatch("[^\n]+") do
        it("has an example that runs: " .. path, function()
            local output, status = T.lincox(T.quote(T.ROOT .. "/" .. path), T.folder())
            assert.equal(0, status, output)
        end)
    end
end)

describe("every public function", function()
    it("runs its example, and meets nonsense with a clear error or a valid result", function()
        local output, status = T.lincox("--quiet --jobs 1 --seed 1 " .. T.quote(T.ROOT .. "/tests/nonsense.lua"),
            T.folder())
        assert.equal(0, status, output)
    end)
end)
