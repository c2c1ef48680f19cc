-- Runs tasks, in this process or in several.
--
-- A Lua function cannot be sent to another process. So a worker is this same command line run afresh, with
-- the same seed. When it reaches the same call of study.run, it does its share and exits.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local design = require "lincox.study.design"
local inputs = require "lincox.internal.inputs"
local journal = require "lincox.study.journal"
local launch = require "lincox.study.launch"
local report = require "lincox.internal.report"
local revision = require "lincox.study.revision"
local seeds = require "lincox.internal.seeds"

local workers = {}

local function checked_values(result)
    local values = {}
    for name, value in pairs(contract.check(result, "table", "what a task returns")) do
        contract.check(name, "string", "the name of a task's value")
        values[name] = type(value) == "number" and value or contract.check(value, "string|boolean", name
            .. ", if no number,")
        if not utf8.len(name .. tostring(value)) then
            report.fail("a task's names and text must be UTF-8")
        end
    end
    return values
end

local function readable(message)
    return utf8.len(message) and message or message:gsub("[\128-\255]", "?")
end

-- The record of one task. Its warnings go there too, since thousands would drown the terminal.
local function perform(study, task)
    local seed, warnings, handler = design.seed(study.seed, task), {}, report.handler
    local _ <close> = seeds.nested(seed)
    math.randomseed(seed)
    report.handler = function(message) warnings[#warnings + 1] = #warnings < 10 and readable(message) or nil end
    local _ <close> = setmetatable({}, { __close = function() report.handler = handler end })
    local status, result = report.attempt(function() return checked_values(study.task(api.merge(task.cell), seed)) end)
    local record = { cell = task.cell, replicate = task.replicate, seed = seed, warnings = warnings[1] and warnings }
    if status == "ok" then
        record.values = result
    else
        record.error = readable(tostring(result))
    end
    return record
end

function workers.run_here(study, tasks, file)
    if #tasks == 0 then
        return
    end
    local writer <close> = journal.writer(study.dir, file or journal.new_file_name(), study.seed, study.revision)
    local noted = #inputs.paths
    for k, task in ipairs(tasks) do
        local record = perform(study, task)
        while noted < #inputs.paths do -- the task has read a file
            noted = noted + 1
            local name = inputs.name_of(inputs.paths[noted])
            writer:append { input = name, sha256 = revision.hash(name) }
        end
        writer:append(record)
        core.runtime.progress("study", k / #tasks)
    end
end

local function count_new_lines(worker)
    worker.file = worker.file or io.open(worker.path, "rb")
    return worker.file and select(2, (worker.file:read("a") or ""):gsub("\n", "")) or 0
end

local Crew = {}

function Crew:__close()
    for _, worker in ipairs(self) do
        local _ <close> = worker.process
        if worker.file then
            worker.file:close()
        end
    end
end

-- `ordinal` says which call of study.run this is. Returns how the first worker that failed ended.
function workers.run_elsewhere(study, ordinal, jobs, ntasks)
    local crew <close> = setmetatable({}, Crew)
    local threads = math.max(core.runtime.threads() // jobs, 1)
    for k = 1, jobs do
        local name = journal.new_file_name()
        crew[k] = { path = study.dir .. "/results/" .. name,
            process = core.process.spawn(launch.line, launch.worker_setting(ordinal, k, jobs, threads, name)) }
    end
    local done, failure = -jobs, nil -- each file begins with a header
    for _, awaited in ipairs(crew) do
        local status
        repeat
            status = core.process.wait(awaited.process, 0.2)
            for _, worker in ipairs(crew) do
                done = done + count_new_lines(worker)
            end
            core.runtime.progress("study", math.max(0, math.min(done / ntasks, 0.999)))
        until status
        failure = failure or status < 0 and "signal " .. -status or status > 0 and "status " .. status
    end
    core.runtime.progress("study", 1)
    return failure
end

return workers
