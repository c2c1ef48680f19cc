-- Compares groups of patterns, by permuting whole patterns or whole animals.
local core = require "lincox.core"
local dealings = require "lincox.envelope.dealings"
local format = require "lincox.internal.format"
local pooled = require "lincox.summary.pooled"
local rank = require "lincox.envelope.rank"
local ratios = require "lincox.replicates.ratios"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local groups = {}

local join = core.array.join

-- What is permuted: the `unit` of each pattern; by unit its `group` and `block`; and their `noun`.
local function design_of(R)
    if not R.animal or R._is_crossed then
        return { unit = core.array.range(1, #R, #R), group = R._group,
            block = R.animal and R._animal or R._group * 0 + 1,
            noun = R.animal and "patterns within animals" or "patterns" }
    end
    local group = R._group:take(core.array.best_by(R._animal, R._animal, R._animal:max()))
    return { unit = R._animal, group = group, block = group * 0 + 1, noun = "animals" }
end

local function check_sizes(R, design)
    if not R.group or #R.groups < 2 then
        report.fail("needs two groups or more: a table such as { control = {...}, treated = {...} }, or replicates "
            .. "with a column of groups, which the option group names when they are read")
    end
    local lone = core.array.sum_by(1, design.group, #R.groups):_with("<", 2):_which()[1]
    if lone then
        report.fail("the group %s has just one %s, so what is its own cannot be told from what is the group's",
            R.groups[math.tointeger(lone)], design.noun == "animals" and "animal" or "pattern")
    end
end

-- The parts of a summary in Lua, in which all patterns weigh the same, and its distances.
local function lua_parts(summary, R, r)
    local own_r, n
    local parts = R:_each(function(X)
        local values, distances = rank.values_of(summary(X, r))
        n, own_r = n or #values, own_r or distances
        if #values ~= n or n == 0 then
            report.fail("a summary gave %d values, and %d for the first pattern", #values, n)
        end
        return ratios.weighted(values, 1)
    end)
    return parts, own_r or n == #r and r or core.array.range(1, n, n)
end

-- The studentized differences of all dealings for each summary, their errors, and their layout and distances.
local function compare(R, summaries, design, labels, options)
    local found, has_warned = { scores = {}, errors = {}, layout = {}, r = {} }, false
    for k, summary in ipairs(summaries) do
        local r, parts = options.r
        if type(summary) == "function" then
            parts, r = lua_parts(summary, R, r)
        else
            parts = pooled.parts(summary, R, options)
        end
        if not has_warned and (summary == "k" or summary == "pcf") then
            has_warned = pooled.warn(R, parts, r[#r], options)
        end
        found.scores[k], found.errors[k] = core.pool.compare(ratios.of(parts, design.unit), labels, #R.groups)
        local name = type(summary) == "string" and summary or "summary" .. k
        for g = 2, #R.groups do
            table.insert(found.layout, { name = #R.groups == 2 and name or ("%s: %s"):format(name, R.groups[g]), n = #r,
                summary = name, group = tostring(R.groups[g]), against = tostring(R.groups[1]) })
            table.insert(found.r, r)
        end
    end
    return found
end

-- The same test of the events for each unit of length. That is apart from the curves, which do not depend on it.
local function intensity_p(R, design, labels)
    local parts = {}
    for i = 1, #R do
        parts[i] = { top = R._events:take { i }, bottom = R._lengths:take { i } }
    end
    local scores, greatest = core.pool.compare(ratios.of(parts, design.unit), labels, #R.groups), 0
    for j = 1, scores.ncols do
        greatest = scores:column(j):map("abs"):_with("max", greatest)
    end
    return 1 - greatest:_with("<", greatest[1] * (1 - 1e-12)):mean()
end

-- With two groups of one size every dealing has a mirror image, which is as extreme.
local function warn_of_few(R, design, n, options)
    local sizes = core.array.sum_by(1, design.group, #R.groups)
    local is_mirrored = #sizes == 2 and sizes[1] == sizes[2] and (options.alternative or "two_sided") == "two_sided"
    local least = (is_mirrored and 2 or 1) / n
    if least > options.alpha then
        report.warn("the %s can be dealt to the groups in only %s, so p cannot fall below %s, whatever the difference",
            design.noun, format.count(n, "way"), format.number(least, 2))
    end
end

-- `summaries` lists names and functions, and `built_in` the names alone. The options have their nsim, seed and alpha.
function groups.test(R, summaries, built_in, options)
    local design = design_of(R)
    check_sizes(R, design)
    pooled.settle(R, built_in, options)
    local list, is_exact = dealings.of(design.group, design.block, options.nsim, options.seed)
    if is_exact then
        warn_of_few(R, design, #list, options)
    end
    local labels = join(list)
    local found = compare(R, summaries, design, labels, options)
    return rank.test(join(found.scores, #list), found.layout, options, { r = join(found.r), _scale = join(found.errors),
        seed = not is_exact and options.seed or nil, metric = options.metric, cost = options.cost,
        unit = options.cost or R.unit, permuted = design.noun, groups = rows.new(R:_tally(), #R.groups),
        intensity_p = intensity_p(R, design, labels) })
end

return groups
