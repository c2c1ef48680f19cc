-- Which share of the tasks is this process's: from --shard, or from a Slurm job array.
local journal = require "lincox.study.journal"
local launch = require "lincox.study.launch"
local report = require "lincox.internal.report"

local shard = {}

local function slurm(name)
    return math.tointeger(tonumber(os.getenv("SLURM_ARRAY_TASK_" .. name) or ""))
end

-- The position, from 1, of an index in an array of `first`, `step` and `count`.
local function position_in(array, index)
    local steps = (index - array.first) / array.step
    return steps >= 0 and steps < array.count and math.tointeger(steps + 1) or nil
end

-- The array as it was submitted. Slurm does not say where the gaps of an uneven list are; its step is nil.
local function submitted(index)
    local first, last, step = slurm("MIN") or index, slurm("MAX") or index, math.max(slurm("STEP") or 1, 1)
    local count = slurm("COUNT") or (last - first) // step + 1
    step = count <= 2 and math.max(last - first, 1) or step
    return { first = first, last = last, count = count, step = first + (count - 1) * step == last and step or nil }
end

-- Resubmitting some indices makes a smaller array, and each must get the share that it had before. So the
-- first array is remembered, for as long as the tasks stay the same.
local function from_slurm(dir, plan, index)
    local array, path = submitted(index), dir .. "/slurm.json"
    local known = journal.read_json(path)
    local is_part = known and known.plan == plan and position_in(known, array.first) and position_in(known, array.last)
        and (array.count == 1 or (array.step or known.step) % known.step == 0)
    if is_part then
        array = known
    elseif array.step then
        journal.write_json(path, { version = 1, plan = plan, first = array.first, step = array.step,
            count = array.count })
    end
    local position = array.step and position_in(array, index)
        or report.fail("Slurm's array indices are unevenly spaced, and no part of an earlier array; submit a range, "
            .. "such as --array=1-10")
    return { index = position, count = array.count, array = array }
end

-- `plan` is a hash of the list of tasks.
function shard.find(dir, plan)
    return launch.shard or slurm("ID") and from_slurm(dir, plan, slurm("ID")) or { index = 1, count = 1 }
end

-- The shard, from 1, that the task at a position belongs to.
function shard.of(own, position)
    return (position - 1) % own.count + 1
end

-- How to say which shards are outstanding.
function shard.describe(own, indices)
    local names = {}
    for k, index in ipairs(indices) do
        names[k] = own.array and own.array.first + (index - 1) * own.array.step or index
    end
    return (own.array and "--array=" or "shards ") .. table.concat(names, ",", 1, math.min(#names, 200))
end

return shard
