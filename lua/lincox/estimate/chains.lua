-- The draws of Markov chains, and whether they have mixed.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local rows = require "lincox.rows"

local chains = {}

local MOST_RHAT, LEAST_ESS = 1.05, 100

-- The `draws`, `rhat` and `ess` of a fit. The values come a column after a column, the first being the chain's number.
function chains.of_columns(names, values)
    local f, n, rhat, ess = frame.new(), #values // #names, {}, {}
    for k, name in ipairs(names) do
        local column = core.array.slice(values, (k - 1) * n + 1, n)
        frame.add(f, name, column)
        if k > 1 then
            rhat[name], ess[name] = core.mcmc.mixing(column, math.tointeger(values[n]))
        end
    end
    return { draws = rows.new(f, n, { _view = { kind = "traces" } }), rhat = rhat, ess = ess }
end

function chains.saved(draws)
    local columns = {}
    for k, name in ipairs(draws.columns) do
        columns[k] = draws._frame.columns[name]
    end
    return { chain_columns = draws.columns, chains = core.array.join(columns) }
end

-- The names with the greatest R-hat and with the least effective size.
local function worst(state)
    local names = state.draws.columns
    local highest, fewest = names[2], names[2]
    for k = 3, #names do
        highest = state.rhat[names[k]] <= state.rhat[highest] and highest or names[k]
        fewest = state.ess[names[k]] >= state.ess[fewest] and fewest or names[k]
    end
    return highest, fewest
end

function chains.describe(state)
    local highest, fewest = worst(state)
    return ("R-hat up to %.3f (%s), effective draws down to %s (%s)"):format(state.rhat[highest], highest,
        format.number(math.floor(state.ess[fewest])), fewest)
end

-- What to say if they have not mixed.
function chains.objection(state)
    local highest, fewest = worst(state)
    if not (state.rhat[highest] <= MOST_RHAT and state.ess[fewest] >= LEAST_ESS) then
        return ("the chains have not mixed: %s. Ask for more draws, and look at lc.plot(fit.draws)")
            :format(chains.describe(state))
    end
end

return chains
