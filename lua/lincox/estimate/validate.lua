-- Scores maps on events that they were not made from.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local baselines = require "lincox.estimate.baselines"
local contract = require "lincox.internal.contract"
local drift = require "lincox.risk.drift"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local model = require "lincox.risk.model"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local splits = require "lincox.estimate.splits"
local ties = require "lincox.network.ties"

local estimate = api.functions("estimate")

local join, running_sum = core.array.join, core.array.running_sum

local ROUNDING = 1e-9 -- in the logarithm of a rate
local MANY_REPEATS = 0.1 -- a share of the events
local CURVE = core.array.range(0, 0.25, 51) -- the shares of the length at which hit rates are plotted
local COLUMNS = { "method", "log_score", "log_score_se", "behind", "behind_se", "hit_rate", "hit_rate_se", "predicted",
    "pai", "pai_se" }

---@class ValidateOptions: RiskModelOptions, SeedOptions
---@field before? date|table|function The events that the maps are made from: those before a date, or those that pass a
---  filter as `Pattern:where` takes. The rest are held out.
---@field folds? count Or: holds out each of this many random parts of the events in turn; by default 5.
---@field period? period Rolls forward: predicts each period from all before it, and adds the method `forecast`. That is
---  done for the periods from the date in `before` on, or for the last `folds` of them; by default for the last one.
---@field methods? table Maps of your own, by name. Each is a function that makes a field, a risk or a fit from a
---  pattern; or such an object, if it was made without the held-out events.
---@field share? fraction The share of the length on which hits are counted; by default 0.05.

local function users_method(name, source)
    contract.check(name, "string", "the name of a method")
    return function(P, train)
        local made = source
        if type(source) == "function" then
            made = source(train)
        end
        made = api.class_of(made) == "Fit" and made.posterior or made
        made = api.class_of(made) == "Posterior" and made.mean or made
        local map = P:integrate(contract.check(made, "Field", "the map of method " .. name))
        if not (map:min() >= 0 and map:sum() > 0 and map:sum() < math.huge) then
            report.fail("the map of method %s must be finite, 0 or more, and somewhere positive", name)
        end
        return map
    end
end

-- Each has its `name`, and `make(P, train, held_out, split)` as in estimate/baselines.lua.
local function methods_of(setting, own, is_by_period)
    local function by_model(with_field)
        return function(P, train) return core.risk.mean((model.fit(setting, P:count(train), with_field))) end
    end
    local methods = { { name = "risk", make = by_model(true) }, { name = "empirical_bayes", make = by_model(false) } }
    if is_by_period then
        local function forecast(P, train, _, split)
            local found = drift.fit(P, split.part, split.periods, split.nknown, true)
            return drift.forecast(found, by_model(true)(P, train))
        end
        table.insert(methods, 1, { name = "forecast", make = forecast })
    end
    for _, name in ipairs { "density", "past_counts", "uniform" } do
        table.insert(methods, { name = name, make = baselines[name] })
    end
    local built_in = #methods
    for _, name in ipairs(format.sorted_keys(own)) do
        for k = 1, built_in do
            if name == methods[k].name or own[name] == methods[k].name then
                report.fail("%s is always scored; methods is for maps of your own, under other names", methods[k].name)
            end
        end
        table.insert(methods, { name = name, make = users_method(name, own[name]) })
    end
    return methods
end

-- A function that gives how much of each part lies in the map's top share of the length. Parts whose rates differ by no
-- more than rounding share a place.
local function coverage(P, map)
    local key = -((map / P.length):map("log") / ROUNDING + 0.5):map("floor"):_with("max", -1e15)
    local order = core.array.order(key)
    local sorted, lengths = key:take(order), running_sum(P.length:take(order))
    local above = lengths:_take_or(core.array.locate(sorted, key - 0.5), 0)
    local tied = lengths:take(core.array.locate(sorted, key)) - above
    return function(share)
        return ((share * P.network.length - above) / tied):_with("max", 0):_with("min", 1)
    end
end

-- Adds a split's scores to a method's: by event its log scores and hits, and as sums over events the rest.
local function add_scores(method, P, map, part, held_out, share)
    map = map / map:sum()
    local covered, curve = coverage(P, map), {}
    local top = covered(share)
    local logs = (map / P.length * P.network.length):map("log"):take(part)
    table.insert(method.logs, core.array.choose(logs:map("abs"):_with("<", ROUNDING), 0, logs))
    table.insert(method.hits, top:take(part))
    for k, other in ipairs(CURVE) do
        curve[k] = (covered(other) * held_out):sum()
    end
    method.curve = method.curve + core.array.from(curve)
    method.predicted = method.predicted + #part * (top * map):sum()
end

local function standard_error(values)
    if values:min() == values:max() then
        return 0
    end
    return values:sd() / math.sqrt(#values)
end

local function table_of(methods, share, how)
    local best = methods[1]
    for _, method in ipairs(methods) do
        method.logs, method.hits = join(method.logs), join(method.hits)
        local missed = #method.logs - method.logs:_finite():sum()
        if missed > 0 then
            report.warn("the map of method %s is 0 at %s, so its log score is minus infinity; add a little to it "
                .. "everywhere", method.name, format.count(missed, "held-out event"))
        end
        if method.logs:mean() > best.logs:mean() then
            best = method
        end
    end
    local n, lines, curves = #best.logs, {}, frame.add(frame.new(), "share", CURVE)
    for k, method in ipairs(methods) do
        local behind, hit_rate, hit_rate_se = best.logs - method.logs, method.hits:mean(), standard_error(method.hits)
        lines[k] = { method = method.name, log_score = method.logs:mean(), log_score_se = standard_error(method.logs),
            behind = behind:mean(), behind_se = standard_error(behind), hit_rate = hit_rate, hit_rate_se = hit_rate_se,
            predicted = method.predicted / n, pai = hit_rate / share, pai_se = hit_rate_se / share }
        frame.add(curves, method.name, method.curve / n)
    end
    return rows.from_list(lines, COLUMNS, { _view = { kind = "scores", curves = rows.new(curves, #CURVE) },
        heading = ("scores on %s (%s), with hits on the top %g%% of the length"):format(
            format.count(n, "held-out event"), how, 100 * share) })
end

---Scores maps on held-out events: that of `estimate.risk`, any of your own, and the usual baselines. Those are
---empirical Bayes, the kernel density, past counts and a uniform map. The bandwidth, and how much of a uniform map is
---mixed into the density and the counts, are chosen to suit the held-out events, which flatters those two. The
---rows are in that order, with your own last.
---
---| Column | Is |
---|---|---|
---| `log_score` | the mean of log(the map's share for the event's part / its share of the length); 0 if uniform |
---| `behind` | how far that lies below the best. Its error is from the paired differences: compare maps by this |
---| `hit_rate` | the share of the events on the map's top `share` of the length |
---| `predicted` | the share that the map itself puts there |
---| `pai` | the predictive accuracy index: the hit rate over `share` |
---```lua
---local scores = lc.estimate.validate(lc.data.chicago(), { folds = 2, seed = 1,
---    methods = { smooth = function(past) return lc.estimate.density(past, { bandwidth = 200 }) end } })
---print(scores)
---lc.plot(scores, "scores.png")
---```
---@param X Pattern The events.
---@param options? ValidateOptions
---@return Rows
function estimate.validate(X, options)
    local share = options.share or 0.05
    if share == 0 then
        report.fail("share must be above 0")
    end
    X = splits.is_by_date(options) and X:_dated() or X
    local list, how = splits.of(X, options)
    local setting = model.prepare(X, options)
    local P, methods = setting.partition, methods_of(setting, options.methods or {}, options.period)
    local repeated = ties.repeats(X, ties.all_marks(X)):sum()
    if not (options.before or options.period) and X._marks[1] and repeated > MANY_REPEATS * #X then
        report.warn("%s repeat an earlier row, and a repeat in another fold is too easy to predict; if they are one "
            .. "event recorded twice, use X:unique", format.count(repeated, "event"))
    end
    local part = P:_locate(X)
    for _, method in ipairs(methods) do
        method.logs, method.hits, method.curve, method.predicted = {}, {}, 0, 0
    end
    for _, split in ipairs(list) do
        local train, later = X:take(split.known), part:take(split.held_out)
        split.part = part
        local held_out = core.array.sum_by(1, later, #P)
        for _, method in ipairs(methods) do
            add_scores(method, P, method.make(P, train, held_out, split), later, held_out, share)
        end
    end
    return table_of(methods, share, how)
end

return estimate
