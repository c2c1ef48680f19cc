-- What can be said against a likelihood fit of an LGCP, though its search has settled.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local latent = require "lincox.model.latent"
local ties = require "lincox.network.ties"

local doubts = {}

local FEW_EVENTS = 15
local LEAST_CELLS = 3 -- to a range
local WIDEST_RATIO = 2 -- between the fitted count and the observed
local NOTABLE_VARIANCE, MOST_VARIANCE = 0.05, 5

local function coarse_grid(process, sites, is_given)
    local range, cell, unit = latent.range_of(process), grid.typical_cell(sites), sites.network.unit
    if range < LEAST_CELLS * cell and process.sigma2 > NOTABLE_VARIANCE then
        return ("the correlation range of %s is too short for cells of %s, so it follows the grid, and sigma2 is too "
            .. "low; %s"):format(format.length(range, unit), format.length(cell, unit),
            is_given and "give a finer grid, or none" or "give a finer grid if you can afford it, or use estimate.risk")
    end
end

local function wrong_count(process, expected, n)
    if not (expected < WIDEST_RATIO * n and n < WIDEST_RATIO * expected) then
        return ("the fitted model expects %s events where there are %s, so its trend and its simulations cannot be "
            .. "trusted; try %sestimate.risk"):format(format.number(expected, 3), format.number(n),
            process.is_isotropic and 'covariance = "whittle_matern", covariates or ' or "covariates or ")
    end
end

-- Adds to the warnings of a fit's state, whose model is complete and expects that many events.
function doubts.add(state, X, sites, expected, options)
    local function add(text) state.warnings[#state.warnings + 1] = text end
    for k, term in ipairs(state.terms) do
        if state._se[term] then
            add(("the covariate %s has the name of a parameter, so se.%s is the parameter's and se[%d] the "
                .. "covariate's; rename it"):format(term, term, k))
        end
    end
    if #X < FEW_EVENTS and state._search.free[1] then
        add(("%s say next to nothing of the covariance"):format(format.count(#X, "event")))
    end
    add(ties.objection(X))
    add(coarse_grid(state.model.gp, sites, options.grid))
    add(wrong_count(state.model.gp, expected, #X))
end

-- The same for a joint fit, whose `sites` are those of all the patterns.
function doubts.add_for_replicates(state, R, sites, options)
    local stacked = core.array.from(R:_each(ties.stacked)):sum()
    state.warnings[#state.warnings + 1] = ties.objection_to(stacked, R._events:sum())
    state.warnings[#state.warnings + 1] = coarse_grid(state.model.gp, sites, options.grid)
end

-- What to say if the posterior is wider than any for which the approximations were checked.
function doubts.of_approximation(posterior)
    local weight = posterior._parts.weight
    local variance = (weight * posterior.log_sd.value ^ 2):sum() / weight:sum()
    if variance > MOST_VARIANCE then
        return ("the events say so little of the field that its posterior variance is %s, where the approximation of "
            .. "the likelihood is poor; check with estimate.mcmc"):format(format.number(variance, 2))
    end
end

return doubts
