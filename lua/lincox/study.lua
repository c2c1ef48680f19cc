-- Reproducible simulation studies, on one machine or a cluster.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local design = require "lincox.study.design"
local format = require "lincox.internal.format"
local journal = require "lincox.study.journal"
local launch = require "lincox.study.launch"
local report = require "lincox.internal.report"
local revision = require "lincox.study.revision"
local rows = require "lincox.rows"
local shard = require "lincox.study.shard"
local workers = require "lincox.study.workers"

local study = api.module("study")

local MOST_JOBS = 1024
local calls = 0

---@class StudyOptions
---@field dir path The folder that keeps the results.
---@field seed integer With a cell's levels and a replicate's number, it decides that task's seed.
---@field replicates count How many times each cell is run.
---@field design? table For each factor, a list of its levels: numbers, strings or booleans.
---@field task function Gets the cell (a level for each factor) and the seed, and returns a table of numbers,
---  strings and booleans. Random calls inside it follow that seed unless they name their own.
---@field jobs? count How many worker processes; by default `--jobs`, or one for each core.
---@field inputs? path[] Files that the script reads by other means than lincox and `require`, for the manifest.
---@field on_change? "keep"|"redo"|"refuse" What becomes of results from before the script, its arguments or its
---  files changed. By default they are kept, with a warning that `--quiet` does not silence.
---@field retry? boolean Runs failed tasks again, which otherwise happens only after such a change.

-- The record that stands for each task, by key; and the revisions on file, each with its `changes`.
local function results_of(run)
    local records, revisions = journal.read(run.dir, run.seed)
    for _, earlier in ipairs(revisions) do
        earlier.changes = revision.changes(earlier, run.revision)
    end
    local function merit(record)
        return (record.error and 0 or 2) + (record.revision.changes[1] and 0 or 1)
    end
    local results = {}
    for _, record in ipairs(records) do
        local outdated = record.revision.changes[1] and (record.error or run.on_change == "redo")
        if not outdated and (not results[record.key] or merit(record) > merit(results[record.key])) then
            results[record.key] = record
        end
    end
    return results, revisions
end

-- Returns how many of the results are from before a change.
local function report_changes(run, tasks, results)
    local stale, changed = 0, {}
    for _, task in ipairs(tasks) do
        local changes = results[task.key] and results[task.key].revision.changes or {}
        stale = stale + (changes[1] and 1 or 0)
        for _, change in ipairs(changes) do
            changed[change] = true
        end
    end
    if stale > 0 and not launch.worker then
        local message = ("%s in %s came before a change to %s"):format(format.count(stale, "result"), run.dir,
            format.list(format.sorted_keys(changed)))
        if run.on_change == "refuse" then
            report.fail('%s; use another dir, or on_change = "keep" or "redo"', message)
        end
        report.insist('%s, and are kept; on_change = "redo" would run them again', message)
    end
    return stale
end

local function table_of(factors, tasks, results, stale)
    local lines, is_factor, value_names, failures = {}, api.merge(design.RESERVED), {}, {}
    for _, name in ipairs(factors) do
        is_factor[name] = true
    end
    for k, task in ipairs(tasks) do
        local record = results[task.key]
        lines[k] = api.merge(task.cell, { replicate = task.replicate, seed = record.seed, error = record.error })
        for name, value in pairs(record.values or {}) do
            name = is_factor[name] and "result_" .. name or name
            lines[k][name], value_names[name] = value, true
        end
        failures[#failures + 1] = record.error and record or nil
    end
    local names = { table.unpack(factors) }
    for _, list in ipairs { { "replicate", "seed" }, format.sorted_keys(value_names), { failures[1] and "error" } } do
        table.move(list, 1, #list, #names + 1, names)
    end
    if failures[1] then
        report.warn("%s of %s failed; the first, with seed %d: %s", format.number(#failures),
            format.count(#tasks, "task"), failures[1].seed, failures[1].error)
    end
    return rows.from_list(lines, names, { _factors = factors, failed = #failures, stale = stale })
end

local function hash_of(tasks)
    local keys = {}
    for k, task in ipairs(tasks) do
        keys[k] = task.key
    end
    return core.process.sha256(table.concat(keys, "\n"))
end

-- The shard's tasks that are not done. A worker's share is by position alone, so that workers agree
-- whatever each finds on file when it starts.
local function pending_of(run, tasks, results, own, worker)
    local pending, count = {}, 0
    for position, task in ipairs(tasks) do
        if shard.of(own, position) == own.index then
            local record = results[task.key]
            local is_due = not record or (record.error and run.retry)
            pending[#pending + 1] = is_due and (not worker or shard.of(worker, count + 1) == worker.index) and task
                or nil
            count = count + 1
        end
    end
    return pending
end

-- Returns how a worker ended, if badly.
local function carry_out(run, pending)
    local jobs = math.min(run.jobs or launch.jobs or core.runtime.threads(), MOST_JOBS)
    if jobs > 1 and #pending > 1 and launch.line then
        return workers.run_elsewhere(run, calls, math.min(jobs, #pending), #pending)
    end
    local line, ordinal = launch.line, calls
    local _ <close> = setmetatable({}, { __close = function() launch.line, calls = line, ordinal end })
    launch.line = nil -- a study inside a task runs in this process, and is not counted
    workers.run_here(run, pending)
end

-- Whether every task is done; it is an error if this shard's are not.
local function is_complete(tasks, results, own, failure)
    local missing, outstanding = 0, {}
    for position, task in ipairs(tasks) do
        if not results[task.key] then
            missing, outstanding[shard.of(own, position)] = missing + 1, true
        end
    end
    if outstanding[own.index] then
        report.fail("%s, with tasks undone. All that was finished is kept, so run it again%s",
            failure and "a worker ended with " .. failure or "the workers ended",
            failure and "" or "; the script must reach this call in the same way each time, or use jobs = 1")
    elseif missing > 0 then
        report.note("this shard is done; %s outstanding in %s", format.count(missing, "task is", "tasks are"),
            shard.describe(own, format.sorted_keys(outstanding)))
    end
    return missing == 0
end

---Runs a task for each replicate of each cell of a design, and keeps each result as it comes. Running it again
---does only what is missing. Under `--shard` or a Slurm job array it does its share of the tasks.
---
---Each worker runs the script from its top to this call, so keep that part quick, and free of side effects
---that must happen only once.
---```lua
---local rows = lc.study.run {
---    dir = "counts", seed = 1, replicates = 20, design = { rho = { 5, 10 } },
---    task = function(cell) return { count = #lc.cox.poisson { rho = cell.rho }:simulate(lc.data.simplenet()) } end,
---}
---print(rows and rows:summarize())
---```
---@param options StudyOptions
---@return Rows? # A row for each task, or nil while other shards are outstanding.
function study.run(options)
    calls = calls + 1
    local factors, tasks = design.tasks(options.design or {}, options.replicates)
    local run = api.merge(options, { revision = revision.current(options.task, options.inputs or {}) })
    journal.open_folder(run.dir, run.seed)
    local results, revisions = results_of(run)
    local stale = report_changes(run, tasks, results)
    local own, worker, failure = shard.find(run.dir, hash_of(tasks)), launch.worker, nil

    if worker and worker.study == calls then
        launch.worker, launch.line = nil, nil
        workers.run_here(run, pending_of(run, tasks, results, own, worker), worker.file)
        os.exit(true)
    elseif not worker then
        journal.write_manifest(run.dir, run.seed, run.revision, revisions)
        local pending, afterwards = pending_of(run, tasks, results, own), math.random(0)
        failure = carry_out(run, pending)
        math.randomseed(afterwards) -- what follows is the same wherever the tasks ran
        if pending[1] then
            results, revisions = results_of(run)
            journal.write_manifest(run.dir, run.seed, run.revision, revisions)
        end
    else
        math.randomseed(math.random(0))
    end
    return is_complete(tasks, results, own, failure) and table_of(factors, tasks, results, stale) or nil
end

return study
