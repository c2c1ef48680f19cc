-- The tasks of a study, and their seeds.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local design = { RESERVED = { replicate = true, seed = true, error = true } }

local MOST_TASKS = 1e7

-- Seeds are made from this text, so it must never change. 1 and 1.0 are the same level.
local function level_text(level)
    if type(level) == "string" then
        return ("s%d:%s"):format(#level, level)
    end
    return type(level) == "number" and ("%.17g"):format(level + 0.0):gsub(",", ".") or tostring(level)
end

function design.cell_key(cell)
    local parts = {}
    for k, name in ipairs(format.sorted_keys(cell)) do
        parts[k] = name .. "=" .. level_text(cell[name])
    end
    return table.concat(parts, ";")
end

function design.seed(study_seed, task)
    return tonumber(core.process.sha256(("%d|%s"):format(study_seed, task.key)):sub(1, 12), 16)
end

local function levels_of(name, given)
    local levels = api.class_of(given) == "Array" and given:totable() or type(given) == "table" and given or { given }
    local seen = {}
    if design.RESERVED[contract.check(name, "string", "the name of a factor")] then
        report.fail("a factor cannot be called %s, which is a column of the results", name)
    elseif #levels == 0 or getmetatable(levels) then
        report.fail("factor %s must be a list of levels, got %s", name, contract.describe(given))
    end
    for k, level in ipairs(levels) do
        local text = level_text(contract.check(level, "number|string|boolean", ("%s[%d]"):format(name, k)))
        if seen[text] then
            report.fail("factor %s has the level %s twice", name, contract.describe(level))
        end
        seen[text] = true
    end
    return levels
end

-- The names of the factors in order, and the tasks: each a cell, a replicate and a key that names both.
function design.tasks(factors, replicates)
    local names, cells, tasks = format.sorted_keys(factors), { {} }, {}
    for _, name in ipairs(names) do
        local levels, crossed = levels_of(name, factors[name]), {}
        if #cells * #levels * replicates > MOST_TASKS then
            report.fail("the study has more than the limit of %s tasks; split it", format.number(MOST_TASKS))
        end
        for _, cell in ipairs(cells) do
            for _, level in ipairs(levels) do
                crossed[#crossed + 1] = api.merge(cell, { [name] = level })
            end
        end
        cells = crossed
    end
    if replicates > MOST_TASKS then
        report.fail("replicates must be at most %s", format.number(MOST_TASKS))
    end
    for _, cell in ipairs(cells) do
        local key = design.cell_key(cell)
        for replicate = 1, replicates do
            tasks[#tasks + 1] = { cell = cell, replicate = replicate, key = key .. "|" .. replicate }
        end
    end
    return names, tasks
end

return design
