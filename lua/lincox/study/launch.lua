-- How this process was started, as far as studies need to know. The program fills it in.
local core = require "lincox.core"

local launch = {
    first_seed = nil,
    jobs = nil,
    shard = nil, -- { index, count }
    line = nil, -- all the words, if running them again would run the same script
    script = nil, -- { path, code, arguments }: what is being run
    worker = nil, -- in a study's worker: { study, index, count, threads, seed, file }
}

-- The setting that makes a new process a worker; see study/workers.lua.
function launch.worker_setting(study, index, count, threads, file)
    return ("LINCOX_WORKER=%d %d %d %d %d %d %s"):format(core.process.id(), study, index, count, threads,
        launch.first_seed, file)
end

-- The worker that such a setting makes of this process; nil if it is some program that a task has started.
function launch.worker_of(setting)
    local parent, study, index, count, threads, seed, file = setting:match("^(%d+) (%d+) (%d+) (%d+) (%d+) (%S+) (%S+)")
    if parent and core.process.follow(tonumber(parent)) then
        return { study = tonumber(study), index = tonumber(index), count = tonumber(count),
            threads = tonumber(threads), seed = tonumber(seed), file = file }
    end
end

return launch
