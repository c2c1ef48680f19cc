-- Knox's test of near repeats.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local bands = require "lincox.summary.bands"
local format = require "lincox.internal.format"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"
local ties = require "lincox.network.ties"
local units = require "lincox.network.units"

local knox = {}

local from = core.array.from

local DISTANCE_BANDS, BLOCK = 5, { metres = 100, feet = 400 }
local WEEKS, MONTHS = from { 7, 14, 21, 28 }, from { 0, 31, 62, 92 }
local LONGEST_SHARE = 1 / 3 -- of the period, that the default bands may span
local LEVEL = 0.05
local EXPLAINING = 0.5 -- the share of a band's excess that repeated records may make up

---A table of near repeats. Its matrices have a row for each band of distance and a column for each of days. A band
---holds what is over the end of the one before it, and up to its own; the first holds 0 too.
---@class Knox
---@field r Array The upper ends of the bands of distance.
---@field t Array Those of the bands of days.
---@field observed Matrix The unordered pairs of events in each.
---@field expected Matrix Their mean number, were the times dealt to the places at random.
---@field ratio Matrix The first over the second.
---@field p Matrix The share of the deals, the data's own included, with at least as many pairs there.
---@field global_p number One p-value for the whole table, which allows for looking at all its cells.
---@field n integer The number of dated events.
---@field nsim integer The number of deals.
---@field seed integer Their seed.
---@field metric metric The metric of the distances.
---@field unit? string The unit of length, if known.
---@field warnings string[] All that was said against it.
local Knox = api.class("Knox")

---@class KnoxOptions: SeedOptions
---@field r? numbers The upper ends of the bands of distance. A first of 0 gives repeats at one address a band of their
---  own. By default they have one if there are any, and five of 100 m or 400 feet follow.
---@field t? numbers The upper ends of the bands of days; by default 7, 14, 21 and 28, or less in a short period.
---@field nsim? count How many times the dates are permuted; by default 999.
---@field metric? metric By default "geodesic".

function knox.new(state)
    state.ratio = state.observed / state.expected
    return api.new(Knox, state)
end

local function usual_distances(X, metric)
    local metres = units.metres(X.network)
    local width = bands.round(plan.range(X, metric) / DISTANCE_BANDS)
    if metres and X.network.length * metres > 100 * BLOCK.metres then
        width = math.abs(metres - 0.3048) < 1e-3 and BLOCK.feet or BLOCK.metres / metres
    end
    local first = ties.stacked(X) > 0 and 0 or 1
    return core.array.range(first * width, DISTANCE_BANDS * width, DISTANCE_BANDS + 1 - first)
end

local function lags_of(X, resolution, given)
    local longest = LONGEST_SHARE * (X.time:max() - X.time:min())
    if resolution == "month" and given and given:take(given:_which()):min() < 28 then
        report.fail("the dates give only the month, so t cannot tell %s apart; t = { 0, 31, 62 } has the same month, "
            .. "the next and the one after", format.count(given:take(given:_which()):min(), "day"))
    elseif given or resolution == "month" then
        return given or MONTHS
    elseif longest >= WEEKS[#WEEKS] then
        return WEEKS
    end
    local width = longest / #WEEKS
    return core.array.range(1, #WEEKS, #WEEKS) * (resolution == "day" and math.max(width // 1, 1) or width)
end

local function p_values(tables)
    local p = {}
    for cell = 1, tables.ncols do
        local counts = tables:column(cell)
        p[cell] = core.array.combine(counts[1], "<=", counts):mean()
    end
    return from(p)
end

-- What to say if records that share their place and their time could have made the result; nil if nothing.
local function doubt_of_repeats(X, state)
    local copies = ties.copies(X, X.time)
    local pairs_of_copies = (copies * (copies - 1) / 2):sum()
    local excess = state.observed:get(1, 1) - state.expected:get(1, 1)
    if state.p:get(1, 1) <= LEVEL and pairs_of_copies >= EXPLAINING * excess then
        return ("the first band has %s more than expected, and %s of its pairs are repeated records, at one place and "
            .. 'time; if those are one event recorded twice, test X:unique { by = "time" }')
            :format(format.count(math.floor(excess + 0.5), "pair"), format.number(pairs_of_copies))
    end
    return state.p:flatten():min() <= LEVEL and ties.doubt_of_copies(X) or nil
end

-- Contagion dies away. An excess that is left among the farthest pairs is a change in where the events happen.
local function doubt_of_shifts(state)
    local last = #state.r
    local ratio = state.observed:get(last, #state.t) / state.expected:get(last, #state.t)
    if last > 2 and #state.t > 1 and state.p:row(last):max() <= LEVEL / 5 then
        return ("even the farthest band has %.2f times the pairs expected, so the hotspots themselves moved or came "
            .. "and went; only what is well above that is near repeats. Test a shorter span, with "
            .. "X:during"):format(ratio)
    end
end

function knox.test(X, options)
    local resolution
    X, resolution = bands.events(X)
    local metric, nsim, seed = options.metric or "geodesic", options.nsim, seeds.take(options.seed)
    local r = bands.check(options.r or usual_distances(X, metric), "r")
    local t = lags_of(X, resolution, options.t and bands.check(options.t, "t"))
    local tables, expected = core.space_time.tables({ network = X.network._handle, metric = metric, places = X._places,
        time = X.time, r = r, t = t, nsim = nsim }, seed)
    local state = { r = r, t = t, observed = bands.matrix(tables:row(1), r), expected = bands.matrix(expected, r),
        p = bands.matrix(p_values(tables), r), n = #X, nsim = nsim, seed = seed, metric = metric, unit = X.network.unit,
        global_p = core.envelope.rank(tables, { alternative = "greater", alpha = LEVEL }).p }
    state.warnings = { resolution ~= "month" and doubt_of_repeats(X, state) or nil }
    state.warnings[#state.warnings + 1] = doubt_of_shifts(state)
    for _, warning in ipairs(state.warnings) do
        report.warn("%s", warning)
    end
    return knox.new(state)
end

-- The names of the bands of distance, and of those of days.
function Knox:_names()
    return bands.names(self.r, "same place"), bands.names(self.t, "0")
end

function Knox:_describe()
    local distances, days = self:_names()
    local function cell(i, j)
        if self.expected:get(i, j) == 0 then
            return "-"
        end
        return ("%.2f%s (%s)"):format(self.ratio:get(i, j), self.p:get(i, j) <= LEVEL and "*" or " ",
            format.number(math.tointeger(self.observed:get(i, j))))
    end
    local lines = {
        ("Knox test of near repeats among %s (%s, %s metric, seed %d)"):format(format.count(self.n, "event"),
            format.count(self.nsim, "permutation"), self.metric, self.seed),
        "  times as many pairs as by chance, and the pairs; * has p at most 0.05",
        bands.describe(("%s \\ days"):format(self.unit or "r"), distances, days, cell),
        ("  p = %s for the table as a whole"):format(format.number(self.global_p)),
    }
    for _, warning in ipairs(self.warnings) do
        table.insert(lines, "  warning: " .. warning)
    end
    return table.concat(lines, "\n")
end

return knox
