-- Settles the bands of distance and of days in which near pairs are counted, and names them.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"

local bands = {}

local MOST = 100

function bands.check(values, name)
    if #values == 0 or #values > MOST then
        report.fail("%s must hold from 1 to %d upper ends of bands, got %d", name, MOST, #values)
    end
    plan.check_ascending(values, name)
    return values
end

-- The dated events, and the `step` in days to which their times are known, or 0.
function bands.events(X)
    X = X:_dated()
    local clock = X:_clock()
    local resolution = calendar.resolution(clock)
    if #X < 2 or X.time:min() == X.time:max() then
        report.fail("needs events at two or more times, but all are at %s", calendar.text(clock[1], resolution))
    elseif resolution == "year" then
        report.fail("the dates give only the year, which is too coarse for near pairs; estimate.risk takes periods")
    end
    return X, resolution
end

-- The least of 1, 2 and 5 times a power of ten that is at least x.
function bands.round(x)
    local power = 10 ^ math.floor(math.log(x, 10))
    for _, digit in ipairs { 1, 2, 5, 10 } do
        if digit * power >= x * (1 - 1e-9) then
            return digit * power
        end
    end
end

function bands.lower_ends(upper)
    return core.array.join { core.array.from { 0 }, core.array.slice(upper, 1, #upper - 1) }
end

-- "0 to 100", "100 to 200", ...; `at_zero` names a band that holds 0 alone.
function bands.names(upper, at_zero)
    local names, lower = {}, bands.lower_ends(upper)
    for k, to in ipairs(upper) do
        names[k] = to == 0 and at_zero or ("%s to %s"):format(format.number(lower[k]), format.number(to))
    end
    return names
end

-- Cells, band of distance after band of distance, as a matrix.
function bands.matrix(cells, r)
    return core.array.join({ cells }, #r)
end

-- For each of those cells, its band's value among those by distance, and among those by time.
function bands.by_cell(of_r, of_t)
    local cell = core.array.range(0, #of_r * #of_t - 1, #of_r * #of_t)
    return of_r:take(cell // #of_t + 1), of_t:take(cell % #of_t + 1)
end

-- A table in print. `cell(i, j)` gives a text.
function bands.describe(corner, row_names, column_names, cell)
    local lines = { { corner, table.unpack(column_names) } }
    for i, name in ipairs(row_names) do
        lines[i + 1] = { name }
        for j = 1, #column_names do
            lines[i + 1][j + 1] = cell(i, j)
        end
    end
    return format.indent(format.columns(lines))
end

return bands
