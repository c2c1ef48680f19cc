-- Applies the options of the command line.
local core = require "lincox.core"
local hints = require "lincox.host.hints"
local launch = require "lincox.study.launch"
local lc = require "lincox.init"

local command = {}

local function whole_number_in(text)
    local number = tonumber(text)
    return number and math.tointeger(number)
end

-- Nil if the flag was not given.
local function whole_number(flags, name, least)
    if not flags[name] then
        return nil
    end
    local value = whole_number_in(flags[name])
    if not value or (least and value < least) then
        local wanted = least and ("a whole number from %d"):format(least) or "a whole number"
        error(("--%s needs %s, got %q"):format(name, wanted, flags[name]), 0)
    end
    return value
end

local function shard_of(text)
    local index, count = text:match("^(%d+)/(%d+)$")
    index, count = whole_number_in(index or ""), whole_number_in(count or "")
    if not (index and count and index >= 1 and index <= count) then
        error(("--shard needs I/N with I from 1 to N, got %q"):format(text), 0)
    end
    return { index = index, count = count }
end

-- Slurm need not confine a job to the CPUs that it was given.
local function allotted_threads()
    if not os.getenv("SLURM_JOB_ID") then
        return lc.threads()
    end
    local cpus = whole_number_in(os.getenv("SLURM_CPUS_PER_TASK") or os.getenv("SLURM_CPUS_ON_NODE") or "") or 1
    return math.min(lc.threads(), math.max(cpus, 1))
end

local function note_script(flags)
    launch.script = { code = table.concat(flags.code, "\n"), arguments = {} }
    if flags.script then
        launch.script.arguments = { table.unpack(arg) }
        if core.system.kind(flags.script) == "file" then
            launch.script.path = flags.script
        end
    end
    if not flags.interactive and (launch.script.path or not flags.script) then
        local first = 0
        while arg[first - 1] do
            first = first - 1
        end
        launch.line = { table.unpack(arg, first) }
    end
end

-- `flags` holds the text of each long option, the `code` of each -e, the `script` and `interactive`.
function command.configure(flags)
    launch.first_seed = lc.seed(whole_number(flags, "seed") or lc.seed())
    lc.threads(whole_number(flags, "threads", 1) or allotted_threads())
    lc.quiet(flags.quiet ~= nil)
    launch.jobs, launch.shard = whole_number(flags, "jobs", 1), flags.shard and shard_of(flags.shard)
    if flags.code[1] or flags.interactive then
        _G.lc, _G.help = lc, lc.help
    end
    note_script(flags)
    launch.worker = launch.worker_of(os.getenv("LINCOX_WORKER") or "")
    if launch.worker then
        lc.threads(launch.worker.threads)
        lc.seed(launch.worker.seed)
        lc.quiet(true)
    elseif flags.script then
        hints.check_arguments(flags.script, arg)
    end
end

return command
