-- The share of one type among the events, place by place.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local bandwidths = require "lincox.estimate.bandwidth"
local contract = require "lincox.internal.contract"
local field = require "lincox.network.field"
local filters = require "lincox.internal.filters"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local heat = require "lincox.estimate.heat"
local monte_carlo = require "lincox.internal.monte_carlo"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"
local ties = require "lincox.network.ties"

local estimate = api.functions("estimate")

-- Events for a bandwidth of length, with the overall share, that are added everywhere. The first decides only where no
-- kernel reaches. The second keeps one lone event from deciding the bandwidth.
local FAINT, HELD_OUT_FLOOR = 1e-5, 1e-2
local PLAIN_Z, NOTABLE_EXCESS = 3, 0.1 -- standard errors; and a share of the variance that independent types have

---@class RelativeRiskOptions: SeedOptions
---@field mark? string The mark that tells the types apart; it may be left out if only one could.
---@field case? number|string|boolean|table The type whose share is wanted, or a list of types. With two types it is by
---  default the rarer.
---@field bandwidth? positive The standard deviation of the kernel. By default the one that best predicts the types of
---  events that were held out.
---@field nsim? count How many times the types are shuffled; by default 999.
---@field alpha? positive The chance of calling any place significant if none is; by default 0.05.

-- The positions of the events whose mark is one of the cases, as Pattern:where matches them.
local function matching(X, name, cases)
    return filters.rows(X._marks, #X, { [name] = cases }, nil, "mark")
end

-- The only mark; or else the only one that has the case, or failing that two values.
local function find_mark(X, cases)
    local found = {}
    for _, name in ipairs(X._marks) do
        if #X._marks == 1 or (cases and #matching(X, name, cases) > 0)
            or (not cases and #frame.levels(X._marks.columns[name]) == 2) then
            table.insert(found, name)
        end
    end
    if #found ~= 1 then
        report.fail("say which mark tells the types apart; %s", report.suggest("", found[1] and found or X.marks))
    end
    return found[1]
end

local function as_words(levels)
    local words = {}
    for k, level in ipairs(levels) do
        words[k] = tostring(level)
    end
    return words
end

-- The events whose type is known, 1 or 0 for whether each is a case, and the cases in words.
local function cases_of(X, options)
    local cases = type(options.case) == "table" and options.case or options.case ~= nil and { options.case } or nil
    local column, name = frame.get(X._marks, options.mark or find_mark(X, cases), "mark")
    local levels, codes = frame.levels(column)
    if not cases and #levels ~= 2 then
        report.fail("%s has %s, so say which is the case; %s", name, format.count(#levels, "value"),
            report.suggest("", as_words(levels)))
    end
    cases = cases or { levels[core.array.order(core.array.sum_by(1, codes:take(codes:_which()), 2))[1]] }
    for _, case in ipairs(cases) do
        if #matching(X, name, { contract.check(case, "number|string|boolean", "each case") }) == 0 then
            report.fail("case must be a value of %s, got %s; %s", name, contract.describe(case),
                report.suggest(case, as_words(levels)))
        end
    end
    local known = codes:_which()
    local is_case = core.array.sum_by(1, matching(X, name, cases), #X):take(known)
    if is_case:min() == is_case:max() then
        report.fail("%s event is a case, so there is nothing to compare with", is_case[1] == 1 and "every" or "no")
    elseif #known < #X then
        report.warn("left out %s with no %s", format.count(#X - #known, "event"), name)
    end
    return X:take(known), is_case, ("%s = %s"):format(name, format.list(as_words(cases), "or"))
end

-- The shuffles take each event's type to be its own. The excess is the sum, over the pairs at one place, of the product
-- of their gaps from the overall share.
local function warn_of_stacks(X, is_case)
    local place, gap = ties.places(X), is_case - is_case:mean()
    local variance, size = (gap ^ 2):mean(), core.array.sum_by(1, place, #X)
    local excess = (core.array.sum_by(gap, place, #X) ^ 2):sum() - #X * variance
    local error = variance * math.sqrt(2 * (size * (size - 1)):sum())
    if excess > PLAIN_Z * error and excess > NOTABLE_EXCESS * #X * variance then
        report.warn("events at one place tend to be of one type, so a single address, or a record that was repeated, "
            .. "can make the streets around it significant; X:unique { by = mark } counts each type there once")
    end
end

-- `what` is as for core.intensity.heat.
local function shares(what, job, is_case, floor)
    local all = core.intensity.heat(what, job):_with("max", 0)
    local cases = core.intensity.heat(what, api.merge(job, { weights = is_case })):_with("max", 0):_with("min", all)
    return (cases + is_case:mean() * floor / job.bandwidth) / (all + floor / job.bandwidth)
end

local function cross_validate(X, is_case)
    local rarer = X:take((is_case:mean() < 0.5 and is_case or 1 - is_case):_which())
    local best, limit = bandwidths.choose(X, rarer, function(bandwidth)
        local share = shares("held_out", heat.job(X, nil, bandwidth, heat.ROUGH), is_case, HELD_OUT_FLOOR)
        return core.array.choose(is_case, share, 1 - share):map("log"):sum()
    end)
    if limit == "greatest" then
        report.note("the widest kernel predicts best: the share looks the same everywhere")
    elseif limit then
        report.note("the narrowest kernel that was tried predicts best; for a smoother map, give bandwidth")
    end
    return best
end

-- At each of the sites: the p-value, with the sign of the difference.
local function signed_p(X, is_case, sites, bandwidth, test)
    local job, coarse = heat.job(X, nil, bandwidth, heat.ROUGH)
    local scores, greatest = core.intensity.shares(job,
        { is_case = is_case, least_density = FAINT / bandwidth, nsim = test.nsim }, test.seed)
    scores = core.grid.values_at(coarse._grid, scores, sites._places, true)
    local beaten = core.array.locate(greatest:take(core.array.order(greatest)), scores:map("abs") * (1 - 1e-9))
    return (1 - beaten / (test.nsim + 1)) * (1 - 2 * scores:_with("<", 0))
end

---Maps the share of one type among the events, such as that of fatal ones among all crashes: the kernel density of the
---cases over that of all. Divide it by its `overall` share for a ratio. It is `significant` where it differs from that
---by more than it does anywhere when the types are shuffled.
---```lua
---local thefts = lc.estimate.relative_risk(lc.data.chicago(), { case = "theft", bandwidth = 200, nsim = 99, seed = 1 })
---print(thefts, thefts.p)
---```
---@param X Pattern The events.
---@param options? RelativeRiskOptions
---@return Field
function estimate.relative_risk(X, options)
    local test = { nsim = options.nsim or 999, alpha = options.alpha, seed = seeds.take(options.seed) }
    monte_carlo.check(test, test.nsim)
    if #X == 0 then
        report.fail("needs events of two types, got none")
    end
    local known, is_case, words = cases_of(X, options)
    warn_of_stacks(known, is_case)
    local bandwidth = bandwidths.check(X.network, options.bandwidth or cross_validate(known, is_case))
    local job, sites = heat.job(known, nil, bandwidth, heat.ACCURATE)
    test.signed_p = signed_p(known, is_case, sites, bandwidth, test)
    return field.new(sites, shares("density", job, is_case, FAINT), { name = "share with " .. words,
        bandwidth = bandwidth, overall = is_case:mean(), _smooth = true, _test = test })
end

return estimate
