-- Applies the options of the command line, and keeps those that studies need.
local core = require "lincox.core"
local api = require "lincox.internal.api"

local command = {
    jobs = nil,
    shard = nil, -- { index, count }
    line = nil, -- all the words, if running them again would run the same script
    script = nil, -- { path, code, arguments }: what is being run
    worker = nil, -- in a study's worker: { study, index, count, file }
}

local lc = api.module("lc")

local function whole_number(flags, name, least)
    local value = flags[name] and math.tointeger(tonumber(flags[name]) or 0.5)
    if flags[name] and not (value and value >= (least or value)) then
        local wanted = least and ("a whole number from %d"):format(least) or "a whole number"
        error(("--%s needs %s, got %q"):format(name, wanted, flags[name]), 0)
    end
    return value
end

local function shard_of(text)
    local index, count = text:match("^(%d+)/(%d+)$")
    index, count = math.tointeger(tonumber(index or "") or 0), math.tointeger(tonumber(count or "") or 0)
    if not (index and count and index >= 1 and index <= count) then
        error(("--shard needs I/N with I from 1 to N, got %q"):format(text), 0)
    end
    return { index = index, count = count }
end

-- Slurm need not confine a job to the CPUs that it was given.
local function allotted_threads()
    local cpus = os.getenv("SLURM_JOB_ID") and (os.getenv("SLURM_CPUS_PER_TASK") or os.getenv("SLURM_CPUS_ON_NODE")
        or "1")
    return math.min(lc.threads(), math.max(math.tointeger(tonumber(cpus or "") or 0) or 0, cpus and 1 or lc.threads()))
end

-- The setting that makes a new process a worker; see study/workers.lua.
function command.worker_setting(study, index, count, threads, file)
    return ("LINCOX_WORKER=%d %d %d %d %d %d %s"):format(core.process.id(), study, index, count, threads,
        command.first_seed, file)
end

local function become_worker(setting)
    local words = {}
    for word in setting:gmatch("%S+") do
        words[#words + 1] = #words < 6 and math.tointeger(tonumber(word)) or word
    end
    if core.process.follow(words[1]) then -- and not some program that a task has started
        command.worker = { study = words[2], index = words[3], count = words[4], file = words[7] }
        lc.threads(words[5])
        lc.seed(words[6])
        lc.quiet(true)
    end
end

-- `flags` holds the text of each long option, the `code` of each -e, the `script` and `interactive`.
function command.configure(flags)
    command.first_seed = lc.seed(whole_number(flags, "seed") or lc.seed())
    lc.threads(whole_number(flags, "threads", 1) or allotted_threads())
    lc.quiet(flags.quiet ~= nil)
    command.jobs, command.shard = whole_number(flags, "jobs", 1), flags.shard and shard_of(flags.shard)
    if flags.code[1] or flags.interactive then
        _G.lc, _G.help = lc, lc.help
    end

    local is_file = flags.script and core.system.kind(flags.script) == "file"
    command.script = { path = is_file and flags.script or nil, code = table.concat(flags.code, "\n"),
        arguments = flags.script and { table.unpack(arg) } or {} }
    if not flags.interactive and (is_file or not flags.script) then
        local first = 0
        while arg[first - 1] do
            first = first - 1
        end
        command.line = { table.unpack(arg, first) }
    end
    if os.getenv("LINCOX_WORKER") then
        become_worker(os.getenv("LINCOX_WORKER"))
    end
end

return command
