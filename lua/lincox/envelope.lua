-- Monte Carlo tests of a pattern against a model or against random labelling, and of groups of patterns.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local arrays = require "lincox.array.make"
local bands = require "lincox.summary.bands"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local groups = require "lincox.envelope.groups"
local intensity = require "lincox.model.intensity"
local knox = require "lincox.envelope.knox"
local monte_carlo = require "lincox.internal.monte_carlo"
local pattern = require "lincox.network.pattern"
local rank = require "lincox.envelope.rank"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"
local simulation = require "lincox.envelope.simulation"
local single = require "lincox.summary.single"
local surface = require "lincox.summary.surface"
local two_stage = require "lincox.envelope.two_stage"

local envelope = api.module("envelope")

local TWO_STAGE_SIMULATIONS = 99
local MUCH_MORE = 1.25 -- times the pairs that a model has

---A summary function by name, or one of your own. Yours gets a pattern and the distances, and returns a
---number, numbers or a curve, of the same length each time. It runs on one core.
---@alias summary "k"|"pcf"|"f"|"g"|"j"|function

---@class ComparedOptions: RangeOptions, KernelOptions, WeightOptions, WeightedOptions, CostOptions

---@class MonteCarloOptions: RankOptions, ComparedOptions, SeedOptions
---@field summary? summary|summary[] The functions to compare.
---@field nsim? count How many simulations; by default 999.
---@field grid? grid The sites of F.

---@class EnvelopeOptions: MonteCarloOptions, SimulationOptions, ReweightOptions
---@field summary? summary|summary[] The functions to compare; by default `{ "f", "g", "j" }`, and with `to` "k".
---@field to? Pattern Fixed places, such as schools. K and the pair correlation are then cross-type, from the events of
---  each pattern to these, and count events at the very places too.
---@field metric? metric By default the model's, or "resistance".
---@field grid? grid Where the model's fields are drawn, and the sites of F.
---@field intensity? intensity|boolean What all patterns are reweighted by. By default the model's rho if it
---  varies; false for nothing.
---@field refit? boolean Makes it the two-stage test, whose level holds for a model that was fitted to these events. It
---  needs the fit (not one by MCMC), repeats that nsim times, and tests each refit, so nsim is by default 99.

local function run(null, options)
    local curves, layout, state = simulation.curves(null, options)
    return rank.test(curves, layout, options, state)
end

local function null_of(X, model, options)
    local sampler, rho = model:_sampler(X.network, api.merge(options, { many = true })), options.intensity
    if rho == true or rho == nil then
        rho = (rho or type(sampler._rho) ~= "number") and sampler._rho
    elseif rho then
        rho = intensity.on(X.network, rho, "intensity")
    end
    return { seed = sampler.seed, simulator = sampler._handle, draw = sampler._draw, data = X, points = X, rho = rho,
        fixed = options.to }
end

-- Clustered events are near some of any places by chance, more than a model with too little clustering allows.
local function warn_of_clustering(X, model, null, test)
    local r = test.r:max()
    local status, excess = report.attempt(function()
        local k = single.second_order("k", X, { r = core.array.from { r }, metric = test.metric, cost = test.cost,
            intensity = null.rho or nil })
        return k.value[1] / (model.gp and model:k(r) or r)
    end)
    if test.rejected and status == "ok" and excess > MUCH_MORE then
        report.warn("the events have %.2g times the model's pairs within %s, which can reject it whatever the places; "
            .. "to see whether these matter, test a Cox model that was fitted to the events", excess,
            format.length(r, test.unit))
    end
end

-- What the two-stage test compares: the plain p-value, and what decides between equal ones.
local function plain_result(curves, layout, state, options)
    return { p = rank.test(curves, layout, options, state).p, deviation = rank.deviation(curves) }
end

local function plain_test(X, model, options)
    local null = null_of(X, model, options)
    local _ <close> = null.simulator
    local curves, layout, state = simulation.curves(null, options)
    return plain_result(curves, layout, state, options)
end

-- The envelope is the plain test's at the adjusted level, so the data leave it just when the test rejects.
local function run_two_stages(X, fit, options)
    X.network:_require_same(fit._network, "the fit")
    options.nsim, options.seed = options.nsim or TWO_STAGE_SIMULATIONS, seeds.take(options.seed)
    local curves, layout, state = simulation.curves(null_of(X, fit.model, options), options)
    local own = plain_result(curves, layout, state, options)
    local adjusted = two_stage.adjust(own, fit, X.network, options, plain_test)
    state.plain_p = own.p
    return rank.test(curves, layout, api.merge(options, { alpha = adjusted.plain_alpha }), state,
        { p = adjusted.p, alpha = options.alpha })
end

---Tests a model by a global envelope around the summaries of its simulations. If the model was fitted to the same
---events, the plain test rejects far less often than alpha says; pass the fit, and `refit = true`.
---```lua
---local crimes = lc.data.chicago()
---local poisson = lc.cox.poisson { rho = #crimes / crimes.network.length }
---print(lc.envelope.test(crimes, poisson, { nsim = 99, seed = 1 }))
---print(lc.envelope.test(crimes, poisson, { nsim = 99, summary = function(X) return X.y:mean() end }))
---print(lc.envelope.test(crimes, poisson, { nsim = 99, to = crimes.network:points { { x = 600, y = 900 } } }))
---print(lc.envelope.test(crimes, lc.estimate.poisson(crimes), { refit = true, summary = "k", nsim = 39, seed = 1 }))
---```
---@param X Pattern The events.
---@param model Fit|Model The model, or its fit.
---@param options? EnvelopeOptions
---@return Test
function envelope.test(X, model, options)
    local fit = api.class_of(model) == "Fit" and model
    if fit then
        fit:_require_single("test pattern i against fit.models[i]")
    end
    model = fit and fit.model or model
    options.summary = options.summary or options.to and "k" or { "f", "g", "j" }
    options.metric = options.metric or not options.cost and model.metric or nil
    if options.to then
        simulation.require_cross_type(options.summary)
        if #options.to == 0 then
            report.fail("to must hold at least one point")
        end
    end
    if options.refit and not fit then
        report.fail("refit needs the fit itself, in place of its model")
    elseif options.refit then
        return run_two_stages(X, fit, options)
    end
    local null = null_of(X, model, options)
    local test = run(null, options)
    if options.to then
        warn_of_clustering(X, model, null, test)
    end
    return test
end

---@class LabellingOptions: MonteCarloOptions
---@field mark? string The mark that is shuffled; it may be left out if there is only one.
---@field from? number|string|boolean The type whose events are summarized; summaries in Lua need none.
---@field to? number|string|boolean Makes K and the pair correlation cross-type, from `from` to this.
---@field summary? summary|summary[] The functions to compare; by default "k". One in Lua gets all events.

local function types_of(column, name, options)
    local levels, codes = frame.levels(column)
    local types = {}
    for k, value in ipairs(levels) do
        types[k] = value == options.from and 1 or value == options.to and 2 or 0
    end
    types = core.array.from(types):_take_or(codes, 0)
    for code, option in ipairs { "from", "to" } do
        if options[option] ~= nil and types:_with("==", code):sum() == 0 then
            for k, level in ipairs(levels) do
                levels[k] = tostring(level)
            end
            report.fail("%s must be a value of %s%s, got %s; %s", option, name, code == 2 and " other than from" or "",
                contract.describe(options[option]), report.suggest(options[option], levels))
        end
    end
    return types
end

---Tests whether a mark is independent of where the events are, by shuffling it among them.
---```lua
---print(lc.envelope.labelling(lc.data.chicago(), { from = "theft", to = "damage", nsim = 99, seed = 1 }))
---```
---@param X Pattern The events.
---@param options LabellingOptions
---@return Test
function envelope.labelling(X, options)
    if not options.mark and #X.marks ~= 1 then
        report.fail("say which mark to shuffle; %s", report.suggest("", X.marks))
    end
    options.summary = options.summary or "k"
    local column, name = frame.get(X._marks, options.mark or X.marks[1], "mark")
    local first = select(2, simulation.split(options.summary))[1]
    if first and options.from == nil then
        report.fail("summary %q needs from, the type of the events to summarize", first)
    elseif options.to ~= nil then
        simulation.require_cross_type(options.summary)
    end
    local types, seed = types_of(column, name, options), seeds.take(options.seed)
    local function of_type(code) return X:take(types:_with("==", code):_which()) end
    local function draw(i)
        local marks = api.merge(X._marks, { columns = api.merge(X._marks.columns) })
        marks.columns[name] = frame.take_column(column, core.array.random("order", seed, i, #X))
        return pattern.new(X.network, X._places, { _marks = marks })
    end
    local null = { seed = seed, draw = draw, data = X, points = options.from ~= nil and of_type(1) or X,
        others = options.to ~= nil and of_type(2) or nil,
        simulator = core.envelope.labelling { network = X.network._handle, places = X._places, type = types } }
    options.to = nil
    return run(null, options)
end

---@class GroupsOptions: MonteCarloOptions
---@field summary? summary|summary[] The functions to compare; by default "k". In one of your own all patterns weigh the
---  same.
---@field nsim? count How many permutations; by default 999, or all if they are fewer.
---@field metric? metric By default "geodesic".
---@field intensity? intensity|numbers|intensities What each pattern is reweighted by, lest a trend pass for clustering.

---Tests whether groups of patterns have the same summary function. Whole animals are dealt to the groups afresh; or
---patterns, if there are no animals, and within each animal if it has several groups. The envelope shows at which
---distances a group's pooled curve is higher or lower than the control's. The intensities get a test of their own.
---```lua
---local test = lc.envelope.groups(lc.replicates.read(lc.data.path("neurons")), { seed = 1 })
---print(test)
---lc.plot(test, "groups.png")
---```
---@param patterns replicates The groups, as in `{ control = { X1, X2 }, treated = { X3, X4 } }`.
---@param options? GroupsOptions
---@return Test
function envelope.groups(patterns, options)
    options = api.merge({ nsim = 999, metric = "geodesic", seed = seeds.take(options.seed) }, options)
    monte_carlo.check(options, options.nsim)
    local all, built_in = simulation.split(options.summary or "k")
    return groups.test(replicates.of(patterns), all, built_in, options)
end

---Tests for near repeats: whether events that are near along the streets are also near in time, more often than if
---their dates were shuffled. Hotspots that come and go for other reasons have the same effect.
---```lua
---local X = lc.data.chicago():with { time = function() return 365 * math.random() end }
---print(lc.envelope.knox(X, { r = { 200, 400 }, t = { 7, 14 }, nsim = 99, seed = 1 }))
---```
---@param X Pattern The dated events.
---@param options? KnoxOptions
---@return Knox
function envelope.knox(X, options)
    options.nsim = options.nsim or 999
    if options.nsim > core.limits.simulations then
        report.fail("nsim must be at most a million, got %d", options.nsim)
    end
    return knox.test(X, options)
end

---@class SpaceTimeOptions: SurfaceOptions, RankOptions, SeedOptions
---@field summary? "k"|"pcf" The function to compare; by default "k".
---@field nsim? count How many times the dates are permuted; by default 999.

---Tests whether place and time are independent, by a global envelope around the space-time K function or pair
---correlation of the events with their dates shuffled.
---```lua
---local X = lc.data.chicago():with { time = function() return 365 * math.random() end }
---print(lc.envelope.space_time(X, { nsim = 99, seed = 1 }))
---```
---@param X Pattern The dated events.
---@param options? SpaceTimeOptions
---@return Surface
function envelope.space_time(X, options)
    local nsim, seed = options.nsim or 999, seeds.take(options.seed)
    monte_carlo.check(options, nsim)
    local state, tables = surface.estimate(X, options.summary or "k", options, nsim, seed)
    local found = core.envelope.rank(tables, options)
    return surface.new(api.merge(state, { lower = bands.matrix(found.lower, state.r), p = found.p,
        alpha = options.alpha,
        upper = bands.matrix(found.upper, state.r), rejected = found.p <= options.alpha, nsim = nsim, seed = seed }))
end

---@class CurveRankOptions: RankOptions
---@field r? numbers Where the curves were evaluated; by default 1, 2, 3, ...

---Makes a global envelope test from curves of your own. NaN marks an undefined value.
---```lua
---local simulated = {}
---for i = 1, 99 do
---    simulated[i] = { math.random(), math.random(), math.random() }
---end
---print(lc.envelope.rank({ 0.5, 0.5, 2 }, simulated))
---```
---@param observed numbers The data's curve.
---@param simulated Matrix|numbers[] A curve for each simulation, as the rows of a matrix or in a list.
---@param options? CurveRankOptions
---@return Test
function envelope.rank(observed, simulated, options)
    if not api.class_of(simulated) then
        simulated = arrays.matrix(simulated)
    end
    local n = #observed
    local r = options.r or core.array.range(1, n, n)
    if n == 0 or simulated.ncols ~= n or #r ~= n then
        report.fail("observed has %d values, the simulated curves %d and r %d; they must agree, and "
            .. "be at least 1", n, simulated.ncols, #r)
    end
    monte_carlo.check(options, simulated.nrows)
    local curves = core.array.join({ core.array.join { observed, simulated } }, simulated.nrows + 1)
    return rank.test(curves, { { name = "curve", n = n } }, options, { r = r })
end

return envelope
