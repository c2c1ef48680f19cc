-- A panel of curves against a covariate, with their bands.
local core = require "lincox.core"
local charts = require "lincox.plot.charts"
local palette = require "lincox.plot.palette"

local responses = {}

local HEADROOM = 1.5 -- times the highest curve, beyond which a band is cut; it explodes where there are few data

local function columns_of(curve)
    local f = curve._frame
    return f.columns[f[1]], f.columns[f[2]], f.columns[f[3]], f.columns[f[4]]
end

-- `curves` are tables from rows.curve.
function responses.panel(curves, options)
    local p, highest = { xlabel = curves[1].columns[1], ylabel = (curves[1].heading:gsub(" %(bandwidth.*", "")) }, 0
    for _, curve in ipairs(curves) do
        highest = math.max(highest, (select(2, core.array.limits((select(2, columns_of(curve))), true))))
    end
    for k, curve in ipairs(curves) do
        local x, y, lower, upper = columns_of(curve)
        local colour = k == 1 and palette.INK or palette.distinct(k - 1)
        charts.add_band(p, x, lower, upper:_with("min", HEADROOM * highest),
            { colour = colour, opacity = palette.BAND_OPACITY, label = #curves == 1 and "95% interval" or nil })
        table.insert(p, { x = x, y = y, size = 1.4, colour = colour,
            label = options.labels[k] or #curves > 1 and "curve " .. k or nil })
    end
    return p
end

return responses
