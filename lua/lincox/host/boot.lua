-- Run by luaopen_lincox. Teaches `require` where the rest of lincox lives, and loads it.
local core = ...
package.loaded["lincox.core"] = core

local function read(name)
    local file = io.open(core.home .. "/lua/" .. name:gsub("%.", "/") .. ".lua", "rb")
    if file then
        local source = file:read("a")
        file:close()
        return source
    end
end

-- The brackets tell lincox's own frames from the user's; see internal/report.lua.
local function compile(name, source)
    return assert(load(source, "@[lincox]/" .. name:sub(#"lincox." + 1):gsub("%.", "/") .. ".lua"))
end

local ANNOTATIONS = "lincox.internal.annotations"
local annotations = compile(ANNOTATIONS, read(ANNOTATIONS))()
package.loaded[ANNOTATIONS] = annotations

table.insert(package.searchers, 1, function(name)
    local source = name:find("^lincox%.") and read(name)
    if source then
        annotations.add(name, source)
        return compile(name, source)
    end
end)

return (require "lincox.init")
