-- Reading back what lc.write wrote.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local network = require "lincox.network"
local rows = require "lincox.rows"
local sheet = require "lincox.io.sheet"
local store = require "lincox.store"

local lc = api.functions("lc")

---Reads a `.json` file as the model, fit or other object that `lc.write` put there, a `.csv` file as a
---table of rows, and anything else as a network.
---```lua
---lc.write(lc.cox.lgcp { rho = 0.004, gp = lc.gp.exponential { s = 0.02 } }, "model.json")
---print(lc.read("model.json"))
---```
---@param path path The file.
---@return any
function lc.read(path)
    local format = sheet.format_of(path)
    if path:lower():find("%.json$") then
        return store.decode(core.table.read_text(path, {}), path)
    elseif format == "text" then
        local t = sheet.read(path, {}, {})
        return rows.new(t:rest {}, t.nrows)
    end
    return network.read(path)
end

return lc.read
