-- The effect of a treatment, from events before and after it.
--
-- The risk model is fitted to what no treatment can have touched: all the time of the other parts, and that of the
-- treated ones before their dates. Its posterior allows for their having been chosen by their counts. The general trend
-- comes from the parts that are untreated at each time, set against their own fitted means, since those too were
-- chosen: for not being the worst.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local calendar = require "lincox.time.calendar"
local effect = require "lincox.risk.effect"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local model = require "lincox.risk.model"
local report = require "lincox.internal.report"
local ties = require "lincox.network.ties"

local estimate = api.functions("estimate")

local sum_by, choose, running_sum = core.array.sum_by, core.array.choose, core.array.running_sum

local MOST_ROUNDS, SETTLED = 8, 0.002
local TILT = 0.2 -- the further exposure, as a share of their own, by which the treated parts' posterior is probed
local LEAST_FOR_DRIFT = 5 -- events of a part

---@class BeforeAfterOptions: RiskModelOptions
---@field treated Pattern|Rows|numbers The treated places: points, each of which stands for its part; a ranking,
---  hotspots or corridors; or the numbers of parts.
---@field date? date When they were treated. Points with dates of their own need none.
---@field level? fraction The probability that the interval holds the truth; by default 0.95.

local function partition_of(X, options)
    local rows = api.class_of(options.treated) == "Rows" and options.treated
    if rows and not rows.parts then
        report.fail("treated is a table whose rows are no places; net:read_points puts a file's rows on the network")
    elseif rows and options.partition and options.partition ~= rows._view.partition then
        report.fail("treated comes from another partition; leave that option out")
    end
    return rows and rows._view.partition or options.partition or X.network:partition()
end

-- The date of each part's treatment, or infinity.
local function dates_of(X, P, options)
    local treated, class = options.treated, api.class_of(options.treated)
    local parts = class == "Pattern" and P:_locate(treated) or class == "Rows" and core.array.join(treated.parts)
        or treated
    if #parts == 0 or parts:min() < 1 or parts:max() > #P or (parts % 1):max() ~= 0 then
        report.fail("treated must hold at least one place, and numbers of parts must be from 1 to %d", #P)
    elseif not options.date and class ~= "Pattern" then
        report.fail("needs the date of the treatment")
    elseif options.date and class == "Pattern" and treated._marks.times then
        report.note("the option date takes the place of the treated points' own dates")
    end
    local dates = options.date and parts * 0 + calendar.parse(options.date, "date", X:_clock())
        or treated:_clock("treated")
    if dates:_finite():min() == 0 then
        report.fail("treated place %d has no date", dates:_finite():_first_false())
    end
    return dates:_take_or(core.array.best_by(-dates, parts, #P), math.huge)
end

-- The dates cut time into stages. A part is untreated up to its `last` one.
local function study_of(X, P, dates)
    local clock, treated = X:_clock(), dates:_finite()
    local cuts = core.array.from((frame.levels(dates:take(treated:_which()))))
    if cuts[1] <= clock:min() or cuts[#cuts] > clock:max() then
        report.fail("the events run from %s to %s, and must lie on both sides of each treatment; one is on %s",
            calendar.text(clock:min()), calendar.text(clock:max()),
            calendar.text(cuts[1] <= clock:min() and cuts[1] or cuts[#cuts]))
    end
    local part, stage = P:_locate(X), core.array.locate(cuts, clock) + 1
    local last = choose(treated, core.array.locate(cuts, choose(treated, dates, 0)), #cuts + 1)
    local is_untouched = stage:_with("<=", last:take(part))
    local study = { treated = treated, last = last, nstages = #cuts + 1, part = part, stage = stage,
        untouched = sum_by(is_untouched, part, #P), after = sum_by(1 - is_untouched, part, #P),
        by_stage = sum_by(is_untouched, stage, #cuts + 1), cuts = cuts }
    if study.by_stage[study.nstages] == 0 then
        report.fail("no event lies on an untreated part after %s, so the general trend is unknown",
            calendar.text(cuts[#cuts]))
    end
    return study
end

-- For each part, the share of all events that would fall before its treatment, given the parts' means over all the
-- time.
local function shares_before(study, means)
    local ending = sum_by(means, study.last, study.nstages)
    local trend = study.by_stage / (ending:sum() - running_sum(ending) + ending)
    return (running_sum(trend) / trend:sum()):take(study.last)
end

local function means_given(setting, study, share)
    return core.risk.mean((model.fit(api.merge(setting, { exposure = setting.exposure * share }), study.untouched,
        true)))
        / share
end

local function fit(setting, study)
    local all = sum_by(1, study.stage, study.nstages)
    local share, means = (running_sum(all) / all:sum()):take(study.last), nil
    for _ = 1, MOST_ROUNDS do
        means = means_given(setting, study, share)
        local better = shares_before(study, means)
        if (better / share - 1):map("abs"):max() < SETTLED then
            return means, better
        end
        share = better
    end
    return means, share
end

-- The relative variance of the treated parts' expected events. More exposure with no more events tilts their posterior,
-- and its mean gives way in proportion to its variance: that of the trend, the field and the parameters included.
local function doubt_of(setting, study, share, expected)
    local after = 1 - share
    local tilt = TILT * (share * study.treated):sum() / after:sum()
    local plain = (means_given(setting, study, share) * after):sum()
    local tilted = (means_given(setting, study, share + tilt * after) * after):sum()
    return math.max(plain / tilted - 1, 0) / (tilt * expected)
end

-- How far the untreated parts' later counts scatter around their earlier ones, beyond chance: the relative variance of
-- the ratio of a part's two rates.
local function drift_of(study)
    local is_early = study.stage:_with("<=", (study.nstages + 1) // 2)
    local n = study.untouched * (1 - study.treated)
    local early = sum_by(is_early, study.part, #n) * (1 - study.treated)
    local p, used = early:sum() / n:sum(), core.array.combine(LEAST_FOR_DRIFT, "<=", n):_which()
    n, early = n:take(used), early:take(used)
    local beyond = ((early - n * p) ^ 2 / (n * p * (1 - p)) - 1):sum() / (n - 1):sum()
    return beyond > 0 and beyond / (p * (1 - p)) or 0
end

---Estimates by what factor a treatment changed the events at some places. Places are often treated after a bad spell,
---and would have done better anyway; this allows for that regression to the mean, and for the general trend.
---```lua
---local folder = lc.data.path("town")
---local crashes = lc.network.read(folder .. "/roads.geojson"):read_points(folder .. "/crashes.csv"):unique()
---local worst = lc.estimate.risk(crashes:during { before = "2022" }):rank { n = 10, seed = 1 }
---print(lc.estimate.before_after(crashes, { treated = worst, date = "2022" }))
---```
---@param X Pattern The dated events, on treated and other places alike.
---@param options BeforeAfterOptions
---@return Effect
function estimate.before_after(X, options)
    local level = options.level or 0.95
    if level == 0 or level == 1 then
        report.fail("level must be between 0 and 1, got %g", level)
    end
    X, options.partition = X:_dated(), partition_of(X, options)
    local setting, P = model.prepare(X, options), options.partition
    local dates = dates_of(X, P, options)
    local study = study_of(X, P, dates)
    local means, share = fit(setting, study)
    local which = study.treated:_which()
    local expected, others = (means * (1 - share)):take(which), study.by_stage
    local doubt = doubt_of(setting, study, share, expected:sum()) + 1 / others[1] + 1 / (others:sum() - others[1])
        + drift_of(study) * (expected ^ 2):sum() / expected:sum() ^ 2
    local first, finish = calendar.span(X:_clock())
    local before, own_dates = study.untouched:take(which), dates:take(which)
    if ties.doubt_of_copies(X) then
        report.warn("%s", ties.doubt_of_copies(X))
    end
    if before:sum() == 0 then
        report.warn("the treated places have no event before their dates; are they on the right streets?")
    elseif before:sum() > study.untouched:sum() / 2 then
        report.warn("the treated places hold most of the events, which leaves %s to show what is usual",
            format.count(study.untouched:sum() - before:sum(), "event"))
    end
    return effect.new { partition = P, parts = which, dates = own_dates, before = before,
        after = study.after:take(which),
        expected = expected, doubt = doubt, level = level,
        unadjusted = (before * (finish - own_dates) / (own_dates - first)):sum() }
end

return estimate
