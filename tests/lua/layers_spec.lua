-- The order in which docs/architecture.md says that the code depends on itself.
local T = require "helpers"

-- The position of each name in the first column of the table under a heading.
local function order_under(heading)
    local section, position = T.read("docs/architecture.md"):match("\n## " .. heading .. "\n(.-)\n## "), {}
    local row = 0
    for names in section:gmatch("\n| (`[^|]*)|") do
        row = row + 1
        for name in names:gmatch("`([%w_]+)`") do
            position[name] = row
        end
    end
    return position
end

-- The text of each file below a folder, by its path there.
local function files(folder, pattern)
    local texts = {}
    for path in T.shell(("find %s -name '%s'"):format(folder, pattern)):gmatch("[^\n]+") do
        texts[path:sub(#folder + 2)] = T.read(path)
    end
    return texts
end

-- `uses(text)` iterates over the paths that a file depends on.
local function assert_one_way(texts, position, uses)
    local function row_of(path) return assert(position[path:match("^[%w_]+")], path .. " is in no row") end
    local checked = 0
    for path, text in pairs(texts) do
        local own = row_of(path)
        for used in uses(text) do
            assert(row_of(used) <= own, ("%s uses %s, which comes after it"):format(path, used))
            checked = checked + 1
        end
    end
    assert.is_true(checked > 100)
end

describe("the Lua code", function()
    local texts = files("lua/lincox", "*.lua")
    local function required(text)
        return text:gsub('require "lincox%.core"', ""):gmatch('require "lincox%.([%w_.]+)"')
    end

    it("requires only what comes before it", function()
        assert_one_way(texts, order_under("Lua"), required)
    end)

    it("has no cycle of files", function()
        local state = {}
        local function visit(path)
            assert(state[path] ~= "open", path .. " is on a cycle")
            if not state[path] then
                state[path] = "open"
                for name in required(texts[path]) do
                    visit(name:gsub("%.", "/") .. ".lua")
                end
                state[path] = "done"
            end
        end
        for path in pairs(texts) do
            visit(path)
        end
    end)

    it("defines all of a class's methods in the file that declares it", function()
        local checked = 0
        for name, methods in pairs(require "lincox.internal.api".tables) do
            local annotation = require "lincox.internal.annotations"
            for method in pairs(annotation.classes[name] and methods or {}) do
                local entry = annotation.functions[name .. ":" .. method]
                assert.equal(annotation.classes[name].module, (entry or annotation.classes[name]).module)
                checked = checked + 1
            end
        end
        assert.is_true(checked > 50)
    end)

    it("keeps its public modules", function()
        local lc = require "lincox"
        for name in ("array cox data envelope estimate gp help network plot read replicates repulsive study summary "
            .. "write"):gmatch("%S+") do
            assert.equal(lc[name], (require("lincox." .. name)))
        end
    end)
end)

describe("the C code", function()
    it("includes only what comes before it", function()
        assert_one_way(files("src", "*.[ch]"), order_under("C"), function(text)
            return text:gmatch('#include "([%w_]+/[%w_/]+%.h)"')
        end)
    end)
end)
