-- Monte Carlo tests of a model against a pattern.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local intensity = require "lincox.cox.intensity"
local plan = require "lincox.summary.plan"
local rank = require "lincox.envelope.rank"
local report = require "lincox.internal.report"
local simulate = require "lincox.cox.simulate"

local envelope = api.module("envelope")

---@alias summary "k"|"pcf"|"f"|"g"|"j"

---@class EnvelopeOptions: RankOptions, RangeOptions, SimulationOptions, KernelOptions, WeightOptions, WeightedOptions
---@field summary? summary|summary[] The functions to compare; by default `{ "f", "g", "j" }`.
---@field nsim? count How many simulations; by default 999.
---@field metric? metric By default the model's, or "resistance".
---@field grid? grid Where the model's fields are drawn, and the sites of F.

---Tests a model by a global envelope around the summaries of its simulations. If the model was fitted
---to the same events, the test is conservative: it rejects less often than alpha says.
---```lua
---local crimes = lc.data.chicago()
---local poisson = lc.cox.poisson { rho = #crimes / crimes.network.length }
---print(lc.envelope.test(crimes, poisson, { nsim = 99, seed = 1 }))
---```
---@param X Pattern The events.
---@param model Model|Fit The model, or a fit that holds it.
---@param options? EnvelopeOptions
---@return Test
function envelope.test(X, model, options)
    model = model.model or model
    local nsim, wanted = options.nsim or 999, options.summary or { "f", "g", "j" }
    wanted = type(wanted) == "table" and wanted or { wanted }
    if #wanted == 0 then
        report.fail("summary must name at least one function")
    end
    rank.check(options, nsim)
    options.metric = options.metric or model.metric
    local sampler = model:sampler(X.network, simulate.options(options))
    local rho = type(sampler._rho) ~= "number" and sampler._rho or nil
    options.intensity = rho
    local settings = plan.make(X, wanted, options)
    local curves = core.envelope.curves({ plan = settings.handle, simulator = sampler._handle,
        nsim = nsim, points = X._places, rho = rho and intensity.spec(rho) }, sampler.seed)
    local layout, r = {}, {}
    for k, name in ipairs(wanted) do
        layout[k], r[k] = { name = name, n = #settings.r }, settings.r
    end
    return rank.test(curves, layout, options, { r = core.array.join(r), seed = sampler.seed,
        metric = settings.metric, unit = X.network.unit })
end

return envelope
