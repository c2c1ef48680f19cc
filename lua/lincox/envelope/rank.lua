-- Global envelope tests from curves.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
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
---@field cost? string The attribute whose least sum the distances are, if any.
---@field unit? string The unit of length, if known.
---@field permuted? string In a test of groups, what was dealt to them. Its curves are each `group`'s less that of the
---  control, which a part has as `against`.
---@field groups? Rows For each group its animals, patterns, events, length and intensity.
---@field intensity_p? number The p-value of the differences in intensity, which the curves leave aside.
local Test = api.class("Test")

---@class RankOptions
---@field alpha? positive The level of the envelope; by default 0.05.
---@field type? "erl"|"area" Orders curves by extreme rank length (the default) or by the area measure.
---@field alternative? "two_sided"|"less"|"greater" Which way the data's curves may be extreme; by
---  default both.

-- The values that a summary in Lua gave, and their distances if it gave a curve.
function rank.values_of(result)
    if api.class_of(result) == "Curve" then
        return result.value, result.r
    end
    return contract.check(type(result) == "number" and { result } or result, "numbers", "what a summary gives")
end

-- Divides a test's arrays among its functions. `layout` lists each one's `name` and length `n`, and for groups its
-- `summary`, `group` and `against`.
function rank.new(state, layout)
    state.parts, state._layout = {}, layout
    local first = 1
    for k, entry in ipairs(layout) do
        local part = api.pick(entry, { "name", "summary", "group", "against" })
        for _, name in ipairs { "r", "observed", "lower", "upper", "central" } do
            part[name] = core.array.slice(state[name], first, entry.n)
        end
        state.parts[k], state.parts[entry.name], first = part, part, first + entry.n
    end
    return api.new(Test, state)
end

-- `curves` is a matrix with the data's in its first row; `state` holds r, and perhaps a `_scale` by which the curves
-- are multiplied once they are ranked. A `verdict` has a `p` and an `alpha` that replace the plain ones.
function rank.test(curves, layout, options, state, verdict)
    local observed = curves:row(1)
    if observed:_with("==", observed):sum() == 0 then
        report.fail("the data's curves are undefined at every distance; are there events enough?")
    end
    local result = core.envelope.rank(curves, options)
    result.observed = observed
    for _, name in ipairs(state._scale and { "observed", "lower", "upper", "central" } or {}) do
        local values = result[name]
        result[name] = core.array.choose(values:_finite(), values * state._scale, values)
    end
    verdict = verdict or { p = result.p, alpha = options.alpha }
    return rank.new(api.merge(state, result, verdict, { nsim = curves.nrows - 1,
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
    local name = part.summary or part.name
    return curve.SYMBOLS[name] and curve.SYMBOLS[name]:sub(1, 1) or name
end

-- Adds a line if there is a distance at which `is_outside`.
local function add_excursion(lines, what, part, is_outside, unit)
    local r = part.r:take(is_outside:_which())
    local where = #r > 1 and ("%s from r = %s to"):format(format.count(#r, "distance"), format.number(r:min()))
    if #r > 0 then
        table.insert(lines, ("  %s at %s %s"):format(what, where or "r =", format.length(r:max(), unit)))
    end
end

local function add_excursions(lines, part, unit)
    if not part.group then
        return add_excursion(lines, symbol(part) .. " leaves the envelope", part, rank.outside(part), unit)
    end
    for _, side in ipairs { { "higher", part.upper, part.observed }, { "lower", part.observed, part.lower } } do
        local what = ("%s is %s in %s than in %s"):format(symbol(part), side[1], part.group, part.against)
        add_excursion(lines, what, part, side[2]:_with("<", side[3]), unit)
    end
end

-- "999 simulations"
function rank.effort(test)
    return test.permuted and ("%s of %s"):format(format.count(test.nsim, "permutation"), test.permuted)
        or format.count(test.nsim, "simulation")
end

function Test:_describe()
    local symbols, seen = {}, {}
    for _, part in ipairs(self.parts) do
        symbols[#symbols + 1], seen[symbol(part)] = not seen[symbol(part)] and symbol(part) or nil, true
    end
    local details = { rank.effort(self), self.type }
    details[#details + 1] = self.alternative ~= "two_sided" and self.alternative or nil
    details[#details + 1] = self.metric and curve.name_of_metric(self) .. " metric"
    details[#details + 1] = self.seed and "seed " .. self.seed
    local lines = {
        ("%sglobal envelope test of %s%s (%s)"):format(self.plain_p and "two-stage " or "", format.list(symbols),
            self.groups and " between groups" or "", table.concat(details, ", ")),
        ("  p = %s: %s at the %g%% level"):format(format.number(self.p),
            self.rejected and "rejected" or "not rejected", 100 * self.alpha),
    }
    for _, part in ipairs(self.parts) do
        add_excursions(lines, part, self.unit)
    end
    lines[#lines + 1] = self.undefined > 0 and ("  %s of %s simulated values were undefined"):format(
        format.number(self.undefined), format.number(self.nsim * #self.r)) or nil
    if self.groups then
        table.insert(lines, ("  the intensities, in a test of their own, have p = %s:\n%s"):format(
            format.number(self.intensity_p), format.indent(format.indent(tostring(self.groups)))))
    end
    return table.concat(lines, "\n")
end

return rank
