-- What the benchmarks share: timing, the peer's times, and the rows of the report.
local lc = require "lincox"

local bench = { FOLDER = arg[0]:match("(.*)/"), BUILD = arg[-1]:match("(.*)/") }

local function quote(text)
    return "'" .. tostring(text):gsub("'", "'\\''") .. "'"
end

-- Runs a command and returns its output, or nil if it fails.
function bench.run(...)
    local words = {}
    for i, word in ipairs { ... } do
        words[i] = quote(word)
    end
    local pipe = io.popen(table.concat(words, " "))
    local output = pipe:read("a")
    return pipe:close() and output or nil
end

-- The median seconds of f over at least three runs, and over as many as fit in half a second.
function bench.time(f)
    local times, start = {}, lc.clock()
    repeat
        local before = lc.clock()
        f()
        times[#times + 1] = lc.clock() - before
    until #times >= 3 and lc.clock() - start > 0.5
    return lc.array(times):quantile(0.5)
end

function bench.with_threads(n, f)
    local before = lc.threads()
    lc.threads(n)
    local seconds = bench.time(f)
    lc.threads(before)
    return seconds
end

-- The seconds that spatstat takes for a job in spatstat.R, or nil if it is not installed.
function bench.spatstat(job)
    return tonumber(bench.run("Rscript", bench.FOLDER .. "/spatstat.R", job) or "")
end

function bench.seconds(t)
    return t < 0.1 and ("%.3g ms"):format(1000 * t) or ("%.3g s"):format(t)
end

function bench.heading(text)
    print("\n## " .. text)
end

function bench.row(work, measured, against, target)
    print((("%-58s %-20s %-30s %s"):format(work, measured, against or "", target and "target: " .. target or "")
        :gsub(" +$", "")))
    io.stdout:flush()
end

function bench.against_spatstat(work, ours, theirs, target)
    local ratio = theirs and ("%.0fx spatstat's %s"):format(theirs / ours, bench.seconds(theirs))
    bench.row(work, bench.seconds(ours), ratio or "(scripts/bootstrap bench)", target .. "x")
end

return bench
