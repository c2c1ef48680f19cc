-- The balanced independent two-stage test of a fitted model (Baddeley and others, 2017).
--
-- The plain test's p-value is far from uniform when the model was fitted to the same events. So it is itself ranked,
-- among those that patterns from the fit get when each is fitted and tested in the same way.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"

local two_stage = {}

local MOST_FAILED = 0.5

-- The plain results of patterns from the fit, each under its own refit.
local function reference(fit, net, options, plain_test)
    local _ <close> = report.hushed()
    local sampler = fit.model:_sampler(net, api.merge(options, { many = true, seed = seeds.take() }))
    local model_of, results, cause = fit:_refitted(sampler, options.nsim), {}, "the search did not settle"
    core.runtime.progress("testing refits", 0)
    for i = 1, options.nsim do
        local own = api.merge(options, { seed = seeds.take() })
        local status, result = report.attempt(function()
            local model = model_of(i)
            return model and plain_test(sampler:draw(i), model, own)
        end)
        if status == "ok" then
            results[#results + 1] = result
        else
            cause = report.cause(result)
        end
        core.runtime.progress("testing refits", i / options.nsim)
    end
    return results, cause
end

-- Plain p-values are multiples of one step, so they often tie. The greater deviation is then the more extreme, and
-- where that is equal too, chance decides.
local function count_more_extreme(results, own)
    local more, ties = 0, 0
    for _, other in ipairs(results) do
        local lead = other.p ~= own.p and own.p - other.p or other.deviation - own.deviation
        more, ties = more + (lead > 0 and 1 or 0), ties + (lead == 0 and 1 or 0)
    end
    return more + math.floor((ties + 1) * core.array.random("uniform", seeds.take(), 1, 1)[1])
end

-- Gives the `p` of the two-stage test, and the `plain_alpha` at which the plain one rejects as often as alpha says.
-- `plain_test(X, model, options)` gives a `p` and a `deviation`, and gave `own` for the data.
function two_stage.adjust(own, fit, net, options, plain_test)
    local _ <close> = seeds.nested(options.seed)
    local results, cause = reference(fit, net, options, plain_test)
    local n, failed = #results, options.nsim - #results
    if failed > MOST_FAILED * options.nsim then
        report.fail("only %d of %s could be refitted and tested: %s", n, format.count(options.nsim, "simulation"),
            cause)
    elseif failed > 0 then
        report.warn("%d of %d refits failed, and are left out: %s", failed, options.nsim, cause)
    end

    local p = (count_more_extreme(results, own) + 1) / (n + 1)
    local rank, step = math.floor(options.alpha * (n + 1) + 1e-9), 1 / (options.nsim + 1)
    table.sort(results, function(a, b) return a.p < b.p end)
    local limit = rank > 0 and results[rank].p or 0
    if limit == own.p and p > options.alpha then
        limit = limit - step
    end
    return { p = p, plain_alpha = math.max(1e-15, math.min(limit, 1 - step)) }
end

return two_stage
