-- Estimated functions of distance and time.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local bands = require "lincox.summary.bands"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"

local surface = { TITLES = { k = "space-time K function", pcf = "space-time pair correlation" } }

local BANDS = 8
local LONGEST_DAYS, LONGEST_SHARE = 56, 0.25 -- of the time that the default bands span
local MOST_PRINTED = 8

---A function of distance and time, estimated from dated events. Its matrices have a row for each r and a column for
---each t. K is the sum up to both; the pair correlation is the mean over the band that ends there.
---@class Surface
---@field kind "k"|"pcf" Which function it is.
---@field r Array The distances.
---@field t Array The times, in days.
---@field value Matrix The estimate.
---@field poisson Matrix Its mean under a Poisson process: r t for K, and 1 for the pair correlation.
---@field independent Matrix Its mean if the times were dealt to the places at random. What lies above that is
---  contagion, or hotspots that move.
---@field metric metric The metric of the distances.
---@field n integer The number of events.
---@field unit? string The unit of length, if known.
---@field lower? Matrix From `envelope.space_time`: the global envelope of such deals.
---@field upper? Matrix Its upper side.
---@field p? number That test's p-value.
---@field rejected? boolean Whether p is at most alpha.
---@field alpha? number Its level.
---@field nsim? integer The number of deals.
---@field seed? integer Their seed.
local Surface = api.class("Surface")

---@class SurfaceOptions
---@field r? numbers The distances, ascending and above 0. By default eight, to about where an event has 64 neighbours.
---@field t? numbers The times in days, likewise. By default eight, to at most 56 days or a quarter of the period. If
---  the dates are whole days, each is moved to the half day after it, since a lag of 7 stands for those from 6.5 to
---  7.5.
---@field metric? metric By default "geodesic".

function surface.new(state)
    return api.new(Surface, state)
end

local function usual_lags(duration, step)
    local width = math.min(LONGEST_DAYS, LONGEST_SHARE * duration) / BANDS
    width = step > 0 and step * math.max(width // step, 1) or width
    local lags = core.array.range(width, BANDS * width, BANDS) - step
    return lags:take(lags:_with("<=", duration / 2):_which())
end

local function positive_bands(values, name)
    if bands.check(values, name)[1] == 0 then
        report.fail("%s must be above 0; pairs at one place are left out of K, and envelope.knox counts them", name)
    end
    return values
end

-- What core.space_time.tables takes, and the state of a surface so far.
local function job_of(X, kind, options)
    local resolution
    X, resolution = bands.events(X)
    local metric, step = options.metric or "geodesic", calendar.DAYS[resolution]
    local first, last = core.array.limits(X.time)
    local duration, r, t = last - first + step, options.r, options.t and bands.check(options.t, "t")
    r = r or core.array.range(1, BANDS, BANDS) * bands.round(plan.range(X, metric) / BANDS)
    t = t or usual_lags(duration, step)
    t = step > 0 and ((t / step + 1e-9) // 1 + 0.5) * step or t
    positive_bands(r, "r")
    positive_bands(t, "t, in whole steps of the dates,")
    if t[#t] > duration / 2 + step then
        report.warn("t = %s is over half of the period of %s, which biases the estimate low there",
            format.number(t[#t]), format.count(duration, "day"))
    end
    local by_r, by_t = bands.by_cell(r, t)
    local width, length = bands.by_cell(r - bands.lower_ends(r), t - bands.lower_ends(t))
    local ones = by_r * 0 + 1
    local job = { network = X.network._handle, metric = metric, places = X._places, time = X.time, r = r, t = t,
        start = first - step / 2, finish = last + step / 2, is_cumulative = kind == "k",
        scale = X.network.length * duration / (#X * (#X - 1)) / (kind == "k" and ones or width * length) }
    return job, { kind = kind, r = r, t = t, metric = metric, n = #X, unit = X.network.unit,
        poisson = bands.matrix(kind == "k" and by_r * by_t or ones, r) }
end

-- The state of a surface, and a matrix with its cells in the first row and those of nsim deals in the others.
function surface.estimate(X, kind, options, nsim, seed)
    local job, state = job_of(X, kind, options)
    job.nsim = nsim
    local tables, expected = core.space_time.tables(job, seed)
    state.value, state.independent = bands.matrix(tables:row(1), job.r), bands.matrix(expected, job.r)
    return state, tables
end

-- Cell by cell: 1 above the envelope, -1 below it, and otherwise 0.
function Surface:_outside()
    local value = self.value:flatten()
    return self.upper and self.upper:flatten():_with("<", value) - value:_with("<", self.lower:flatten()) or value * 0
end

local function spread(n)
    local shown = math.min(n, MOST_PRINTED)
    return core.array.range(1, n, shown):map("floor")
end

function Surface:_describe()
    local lines = { ("%s (%s metric, %s), over its mean if time and place were independent"):format(
        surface.TITLES[self.kind], self.metric, format.count(self.n, "event")) }
    local ratio, outside, rows, columns = self.value / self.independent, self:_outside(), spread(#self.r),
        spread(#self.t)
    local function names(values, shown)
        local all, list = bands.names(values), {}
        for k, i in ipairs(shown) do
            list[k] = self.kind == "k" and "to " .. format.number(values[i]) or all[i]
        end
        return list
    end
    lines[2] = bands.describe(("%s \\ days"):format(self.unit or "r"), names(self.r, rows), names(self.t, columns),
        function(i, j)
            local value = ratio:get(rows[i], columns[j])
            return value ~= value and "-"
                or ("%.2f%s"):format(value, outside[(rows[i] - 1) * #self.t + columns[j]] ~= 0 and " *" or "")
        end)
    if self.p then
        lines[3] = ("  p = %s: independence is %s at the %g%% level (%s, seed %d); * lies outside the global envelope")
            :format(format.number(self.p), self.rejected and "rejected" or "not rejected", 100 * self.alpha,
                format.count(self.nsim, "permutation"), self.seed)
    end
    return table.concat(lines, "\n")
end

return surface
