-- An intensity is a number, a field or a function of a place. These turn one into what C takes.
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local report = require "lincox.internal.report"

local intensity = {}

---Points per unit of length: a number, a field, or a function of a place.
---@alias intensity nonnegative|Field|function

-- One of a list that a user gave. It may be the intensity at each event, too.
function intensity.check(rho, what)
    return contract.check(rho, "intensity|numbers", what)
end

-- A number, or a field on a grid of the network.
function intensity.on(net, rho, what)
    if type(rho) == "number" then
        return rho
    elseif type(rho) == "function" then
        local sites = grid.fine(net)
        rho = field.new(sites, field.evaluate(rho, sites, what), { name = "intensity", _smooth = true })
    end
    net:_require_same(rho.network, what)
    rho = rho:_gridded()
    local low, high = rho.value:min(), rho.value:max()
    if not (low >= 0 and high < math.huge) then
        report.fail("%s must be finite and 0 or more everywhere, but runs from %s to %s", what,
            format.number(low), format.number(high))
    end
    return rho
end

-- The result of intensity.on, for C.
function intensity.spec(rho)
    if type(rho) == "number" then
        return { constant = rho }
    end
    return { grid = rho.sites._grid, values = rho.value }
end

-- The expected number of points, for the result of intensity.on.
function intensity.total(net, rho)
    if type(rho) == "number" then
        return rho * net.length
    end
    return rho:integral()
end

function intensity.least(rho)
    if type(rho) == "number" then
        return rho
    end
    return rho.value:min()
end

-- The intensity at each event, where it must be positive. It may also be given as just that.
function intensity.at_events(X, rho)
    local values = rho
    if api.class_of(rho) ~= "Array" then
        values = field.evaluate(rho, X, "intensity")
    elseif #values ~= #X then
        report.fail("intensity has %d values for %s", #values, format.count(#X, "event"))
    end
    local bad = (values:_finite() * (1 - values:_with("<=", 0))):_first_false()
    if bad then
        report.fail("intensity must be positive at every event, but is %s at event %d",
            format.number(values[bad]), bad)
    end
    return values
end

function intensity.describe(rho)
    if type(rho) == "number" then
        return "rho = " .. format.number(rho)
    elseif type(rho) == "function" then
        return "rho a function of the place"
    end
    return ("rho from %s to %s"):format(format.number(rho.value:min()), format.number(rho.value:max()))
end

return intensity
