-- Global envelope tests from curves.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curve = require "lincox.summary.curve"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local rank = {}

---A global envelope test. Its arrays hold the functions one after another.
---@class Test
---@field p number The share of all curves, the data's included, at least as extreme as the data's.
---@field plain_p? number In a two-stage test that is this, and `p` is its rank among those of the refits.
---@field rejected boolean Whether p is at most alpha.
---@field r Array The distances.
---@field observed Array The data's curves.
---@field lower Array The envelope; minus infinity in a test against "greater".
---@field upper Array Likewise; infinity in a test against "less".
---@field central Array The mean of the simulated curves.
---@field parts table For each function, in order and by name, a table of its `name` and those five arrays.
---@field nsim integer The number of simulated curves.
---@field undefined integer How many simulated values were undefined; they count as least extreme.
---@field alpha number The level.
---@field type string The measure that ordered the curves.
---@field alternative string The side tested.
---@field seed? integer The seed of the simulations.
---@field metric? metric The metric of the distances.
---@field unit? string The unit of length, if known.
local Test = api.class("Test")

---@class RankOptions
---@field alpha? positive The level of the envelope; by default 0.05.
---@field type? "erl"|"area" Orders curves by extreme rank length (the default) or by the area measure.
---@field alternative? "two_sided"|"less"|"greater" Which way the data's curves may be extreme; by
---  default both.

function rank.check(options, nsim)
    options.alpha = options.alpha or 0.05
    if options.alpha >= 1 then
        report.fail("alpha must be below 1, got %g", options.alpha)
    elseif (nsim + 1) * options.alpha < 1 - 1e-9 then
        report.warn("with %s no p-value can reach alpha = %g; use at least %s",
            format.count(nsim, "simulation"), options.alpha, format.number(-(-1 // options.alpha) - 1))
    end
end

-- Divides a test's arrays among its functions; `layout` lists each one's name and length.
function rank.new(state, layout)
    state.parts, state._layout = {}, layout
    local first = 1
    for k, entry in ipairs(layout) do
        local part = { name = entry.name }
        for _, name in ipairs { "r", "observed", "lower", "upper", "central" } do
            part[name] = core.array.slice(state[name], first, entry.n)
        end
        state.parts[k], state.parts[entry.name], first = part, part, first + entry.n
    end
    return api.new(Test, state)
end

-- `curves` is a matrix with the data's in its first row; `state` holds r. A `verdict` has a `p` and an `alpha` that
-- replace the plain ones.
function rank.test(curves, layout, options, state, verdict)
    local observed = curves:row(1)
    if observed:_with("==", observed):sum() == 0 then
        report.fail("the data's curves are undefined at every distance; are there events enough?")
    end
    local result = core.envelope.rank(curves, options)
    verdict = verdict or { p = result.p, alpha = options.alpha }
    return rank.new(api.merge(state, result, verdict, { observed = observed, nsim = curves.nrows - 1,
        rejected = verdict.p <= verdict.alpha, type = options.type or "erl",
        alternative = options.alternative or "two_sided" }), layout)
end

-- The mean square of the data's curves, in standard deviations of all the curves at each distance.
function rank.deviation(curves)
    local function defined(x) return core.array.choose(x:_finite(), x, 0) end
    local observed, sum, squares = curves:row(1), 0, 0
    for i = 2, curves.nrows do
        local gap = defined(curves:row(i) - observed)
        sum, squares = sum + gap, squares + gap ^ 2
    end
    return defined(sum ^ 2 / (curves.nrows * squares - sum ^ 2)):mean()
end

-- 1 where a part's observed curve lies outside its envelope.
function rank.outside(part)
    return part.observed:_with("<", part.lower) + part.upper:_with("<", part.observed)
end

local function symbol(part)
    return curve.SYMBOLS[part.name] and curve.SYMBOLS[part.name]:sub(1, 1) or part.name
end

function Test:_describe()
    local symbols, excursions = {}, {}
    for k, part in ipairs(self.parts) do
        symbols[k] = symbol(part)
        local r = part.r:take(rank.outside(part):_which())
        local where = #r > 1 and ("%s from r = %s to"):format(format.count(#r, "distance"), format.number(r:min()))
        excursions[#excursions + 1] = #r > 0 and ("  %s leaves the envelope at %s %s")
            :format(symbols[k], where or "r =", format.length(r:max(), self.unit)) or nil
    end
    local details = { format.count(self.nsim, "simulation"), self.type }
    details[#details + 1] = self.alternative ~= "two_sided" and self.alternative or nil
    details[#details + 1] = self.metric and self.metric .. " metric"
    details[#details + 1] = self.seed and "seed " .. self.seed
    local lines = {
        ("%sglobal envelope test of %s (%s)"):format(self.plain_p and "two-stage " or "", format.list(symbols),
            table.concat(details, ", ")),
        ("  p = %s: %s at the %g%% level"):format(format.number(self.p),
            self.rejected and "rejected" or "not rejected", 100 * self.alpha),
        table.unpack(excursions),
    }
    lines[#lines + 1] = self.undefined > 0 and ("  %s of %s simulated values were undefined"):format(
        format.number(self.undefined), format.number(self.nsim * #self.r)) or nil
    return table.concat(lines, "\n")
end

return rank
