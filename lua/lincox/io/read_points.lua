-- Reads events.
local api = require "lincox.internal.api"
local assemble = require "lincox.network.assemble"
local pattern = require "lincox.network.pattern"
local sheet = require "lincox.io.sheet"

local Network = api.class("Network")

---Reads events from a CSV file with the columns `seg` and `tp`.
---@param path path The file.
---@param options? TextOptions
---@return Pattern
function Network:read_points(path, options)
    local t = sheet.read(path, options, { "seg", "tp" })
    local seg = t:numbers(t:find("seg") or t:lacks("seg"), true)
    local tp = t:numbers(t:find("tp") or t:lacks("tp"), true)
    t.used[t:find("x") or t], t.used[t:find("y") or t] = true, true
    local places = assemble.places(self, seg, tp, function(i) return t:where(i) end)
    return pattern.new(self, places, { _marks = t:rest {} })
end

---Makes a pattern.
---@param points table The points.
---@return Pattern
function Network:points(points)
    local frame = require "lincox.internal.frame"
    local seg, tp = {}, {}
    for i, point in ipairs(points) do
        seg[i], tp[i] = point.seg, point.tp
    end
    local function where(i) return ("points[%d]"):format(i) end
    return pattern.new(self, assemble.places(self, frame.column(seg, #points), frame.column(tp, #points), where))
end
