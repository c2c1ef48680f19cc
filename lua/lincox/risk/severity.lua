-- The mean weight of an event on each part, such as its cost. A part's own few events say little about that, so their
-- mean is drawn towards that of all parts of its kind, by Bühlmann and Straub's credibility.
local core = require "lincox.core"

local severity = {}

local sum_by, choose = core.array.sum_by, core.array.choose

-- `part` and `weights` are by event; `group` is by part. Gives each part's `mean`, and the variance of its logarithm.
function severity.estimate(part, weights, group)
    local nparts, ngroups = #group, math.floor(group:max())
    local count, total = sum_by(1, part, nparts), sum_by(weights, part, nparts)
    local own = total / count:_with("max", 1)
    local group_count = sum_by(count, group, ngroups)
    local usual = choose(group_count, sum_by(total, group, ngroups) / group_count, weights:mean()):take(group)

    local occupied = #count:_which()
    local within = ((weights - own:take(part)) ^ 2):sum() / (#weights - occupied)
    local spread = (count * (own - usual) ^ 2):sum() - (occupied - #group_count:_which()) * within
    local between = spread / (#weights - (sum_by(count ^ 2, group, ngroups) / group_count:_with("max", 1)):sum())
    if not (between > 0 and between < math.huge) then
        return { mean = usual, log_variance = usual * 0 }
    end
    local credibility = choose(count, count / (count + within / between), 0)
    local mean = usual + credibility * (own - usual)
    return { mean = mean, log_variance = choose(mean, (1 + (1 - credibility) * between / mean ^ 2):map("log"), 0) }
end

return severity
