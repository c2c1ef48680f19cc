-- The part of a curve that a minimum contrast fit compares with its model.
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local comparison = {}

local function rows_between(curve, rmin, rmax, least)
    local r, slack = curve.r, 1e-9 * rmax
    if rmax > r[#r] + slack then
        report.fail("rmax = %g is beyond the curve, which ends at %g", rmax, r[#r])
    end
    local rows = ((1 - r:_with("<", rmin - slack)) * r:_with("<=", rmax + slack)):_which()
    if #rows < least then
        report.fail("only %s between rmin = %g and rmax = %g, and the fit needs %d",
            format.count(#rows, "distance lies", "distances lie"), rmin, rmax, least)
    elseif curve.value:take(rows):max() <= 0 then
        report.fail("no pair of events lies within rmax = %g, so there is nothing to fit", rmax)
    end
    return rows
end

-- The contrast as C takes it, the curve's values at its distances, and the positions of those.
function comparison.spec(curve, settings, search_spec)
    local rows = rows_between(curve, settings.rmin, settings.rmax, math.max(#search_spec.free, 2))
    return api.merge(settings, { r = curve.r:take(rows), on_k = curve.kind == "k" }), curve.value:take(rows),
        rows
end

return comparison
