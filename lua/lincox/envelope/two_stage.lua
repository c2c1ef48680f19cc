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

-- The plain p-values of patterns from the fit, each under its own refit.
local function reference(fit, net, options, p_of)
    local _ <close> = report.hushed()
    local sampler = fit.model:_sampler(net, api.merge(options, { many = true, seed = seeds.take() }))
    local model_of, values, cause = fit:_refitted(sampler, options.nsim), {}, "the search did not settle"
    for i = 1, options.nsim do
        local own = api.merge(options, { seed = seeds.take() })
        local status, p = report.attempt(function()
            local model = model_of(i)
            return model and p_of(sampler:draw(i), model, own)
        end)
        if status == "ok" then
            values[#values + 1] = p
        else
            cause = report.cause(p)
        end
        core.runtime.progress("testing refits", i / options.nsim)
    end
    return core.array.from(values), cause
end

-- Gives the `p` of the two-stage test, and the `plain_alpha` at which the plain one rejects as often as alpha says.
-- `p_of(X, model, options)` is the plain test, which gave `plain_p` for the data.
function two_stage.adjust(plain_p, fit, net, options, p_of)
    local _ <close> = seeds.nested(options.seed)
    local values, cause = reference(fit, net, options, p_of)
    local n, failed = #values, options.nsim - #values
    if failed > MOST_FAILED * options.nsim then
        report.fail("only %d of %s could be refitted and tested: %s", n, format.count(options.nsim, "simulation"),
            cause)
    elseif failed > 0 then
        report.warn("%d of %d refits failed, and are left out: %s", failed, options.nsim, cause)
    end

    -- Plain p-values are multiples of one step, so ties are broken at random.
    local ties, chance = values:_with("==", plain_p):sum(), core.array.random("uniform", seeds.take(), 1, 1)[1]
    local p = (values:_with("<", plain_p):sum() + math.floor(chance * (ties + 1)) + 1) / (n + 1)
    local rank, step = math.floor(options.alpha * (n + 1) + 1e-9), 1 / (options.nsim + 1)
    local limit = rank > 0 and values[core.array.order(values)[rank]] or 0
    if limit == plain_p and p > options.alpha then
        limit = limit - step
    end
    return { p = p, plain_alpha = math.max(1e-15, math.min(limit, 1 - step)) }
end

return two_stage
