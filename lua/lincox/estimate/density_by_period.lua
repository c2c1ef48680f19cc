-- Kernel density in space and time: the heat kernel along the streets, times a normal one in time.
local core = require "lincox.core"
local atlas = require "lincox.network.atlas"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local heat = require "lincox.estimate.heat"
local periods = require "lincox.time.periods"
local report = require "lincox.internal.report"

local by_period = {}

local USUAL_PERIODS, MOST_VALUES = 6, 1e8
local USUAL_WIDTH = 0.25 -- of a period; four fifths of a map then come from its own
local WIDER, MOST_WIDENINGS = math.sqrt(2), 8
local PERIODS_TRIED = 8
local REFLECTIONS = 2

-- The share of each event's kernel that falls in period k, were that whole and of the usual length. The kernel is
-- reflected at both ends of the data's time, so that none is lost.
local function shares(time, k, bandwidth)
    local first, finish = time.first, time.finish
    local low, high = math.max(time.periods.edges[k], first), math.min(time.periods.edges[k + 1], finish)
    high = math.max(high, low + 1e-6 * time.periods.days)
    local sum, cycle = 0, 2 * (finish - first)
    for turn = -REFLECTIONS, REFLECTIONS do
        for _, centre in ipairs { time.clock + turn * cycle, 2 * first - time.clock + turn * cycle } do
            sum = sum + core.array.apply((high - centre) / bandwidth, "normal_cdf")
                - core.array.apply((low - centre) / bandwidth, "normal_cdf")
        end
    end
    return sum:_with("max", 0) * (time.periods.days / (high - low))
end

-- The log likelihood of where the events of some periods are, each held out, given when they are.
local function score(X, weights, time, bandwidth, time_bandwidth)
    local sum = 0
    local filled = core.array.sum_by(weights, time.periods.index, time.periods.n):_which()
    for _, k in ipairs(filled:take(core.array.range(1, #filled, math.min(#filled, PERIODS_TRIED)):map("floor"))) do
        local own = shares(time, k, time_bandwidth) * weights
        local density = core.intensity.heat("held_out", (heat.job(X, own, bandwidth, heat.ROUGH))) / own:sum()
        local logs = (density + heat.FLOOR / X.network.length):map("log") * weights
        sum = sum + logs:take(time.periods.index:_with("==", k):_which()):sum()
    end
    return sum
end

-- A period has fewer events than the whole, and so wants a wider kernel than the one that suits all.
local function widened(X, weights, time, bandwidth, time_bandwidth)
    local highest = score(X, weights, time, bandwidth, time_bandwidth)
    for _ = 1, MOST_WIDENINGS do
        local own = score(X, weights, time, WIDER * bandwidth, time_bandwidth)
        if not (own > highest) then
            break
        end
        bandwidth, highest = WIDER * bandwidth, own
    end
    return bandwidth
end

-- For dated events, their weights and a bandwidth along the streets that suits them all.
function by_period.density(X, weights, bandwidth, options)
    local clock = X:_clock()
    local period = options.period or periods.usual(clock, USUAL_PERIODS)
    local time = { periods = periods.of(clock, period, core.limits.periods),
        clock = clock + calendar.DAYS[calendar.resolution(clock)] / 2 }
    time.first, time.finish = calendar.span(clock)
    if time.periods.n < 2 then
        report.fail("all the events fall in one %s; choose a shorter period", time.periods.name)
    end
    weights = weights or clock * 0 + 1
    local time_bandwidth = options.time_bandwidth or USUAL_WIDTH * time.periods.days
    if options.time_bandwidth and time_bandwidth > time.finish - time.first then
        report.fail("time_bandwidth must be at most the %s that the events span, got %g",
            format.count(time.finish - time.first, "day"), time_bandwidth)
    end
    bandwidth = options.bandwidth or widened(X, weights, time, bandwidth, time_bandwidth)
    local job, sites = heat.job(X, weights, bandwidth, heat.FOR_MANY)
    if #sites * time.periods.n > MOST_VALUES then
        report.fail("%s of %s are too many; choose a longer period or a wider bandwidth",
            format.count(time.periods.n, "map"), format.count(#sites, "site"))
    end
    local maps = {}
    for k = 1, time.periods.n do
        job.weights = shares(time, k, time_bandwidth) * weights
        maps[k] = core.intensity.heat("density", job)
    end
    return atlas.new { sites = sites, labels = time.periods.labels, period = time.periods.name,
        start = core.array.slice(time.periods.edges, 1, time.periods.n), bandwidth = bandwidth,
        time_bandwidth = time_bandwidth, _values = core.array.join(maps) }
end

return by_period
