-- The report of what was done to a network's source.
local format = require "lincox.internal.format"

local findings = {}

---What was done to a network's source. All are counts.
---@class RepairReport
---@field zero_length integer Segments of no length, dropped.
---@field duplicates integer Segments that repeated another, dropped.
---@field overlaps integer Pairs of lines that ran over one another for a stretch, which was kept once.
---@field isolated integer Vertices on no segment, dropped.
---@field joined integer Vertices moved by at most `tolerance` to join another line.
---@field crossings integer Junctions made by `split_crossings`.
---@field skipped integer Features that held no line.
---@field cut_ways integer OSM ways that run out of the extract, and lack the nodes outside it.
---@field near_misses integer Dead ends that almost touch another component, and were left so.

local FINDINGS = {
    { "zero_length", "dropped %s of no length", "segment" },
    { "overlaps", "merged %s", "overlap" },
    { "duplicates", "dropped %s", "duplicate segment" },
    { "isolated", "dropped %s on no segment", "vertex", "vertices" },
    { "joined", "joined %s", "near miss", "near misses" },
    { "crossings", "split %s", "crossing" },
    { "skipped", "passed over %s with no line", "feature" },
    { "cut_ways", "read %s without the nodes outside the extract", "way" },
    { "near_misses", "left %s just short of another component (tolerance would join them)", "dead end" },
}

local Report = {}

function Report:__tostring()
    local parts = {}
    for _, finding in ipairs(FINDINGS) do
        local n = self[finding[1]]
        if n > 0 then
            table.insert(parts, finding[2]:format(format.count(n, finding[3], finding[4])))
        end
    end
    return #parts > 0 and table.concat(parts, "; ") or "nothing to repair"
end

function findings.report(counts)
    local full = {}
    for _, finding in ipairs(FINDINGS) do
        full[finding[1]] = counts[finding[1]] or 0
    end
    return setmetatable(full, Report)
end

function findings.any(counts)
    for _, finding in ipairs(FINDINGS) do
        if counts[finding[1]] > 0 then
            return true
        end
    end
    return false
end

return findings
