-- Panels of the tables that check a fit: cumulative residuals, held-out scores, and the traces of Markov chains.
local core = require "lincox.core"
local charts = require "lincox.plot.charts"
local palette = require "lincox.plot.palette"

local checks = {}

local MOST_TRACES = 12

local join, from = core.array.join, core.array.from

local function reversed(values)
    return values:take(core.array.range(#values, 1, #values))
end

function checks.cure(cure)
    local x = cure:column(cure.columns[1])
    return { {
        xlabel = cure.columns[1], ylabel = "cumulative residual (events)",
        { x = join { x, reversed(x) }, y = join { cure:column("lower"), reversed(cure:column("upper")) },
            shape = "polygon", colour = palette.BAND, label = "2 standard deviations" },
        { x = x, y = cure:column("residual"), colour = palette.INK, size = 1.2, label = "data" },
    } }
end

function checks.scores(scores)
    local logs = { xlabel = "log score, with 2 standard errors", ylim = { 0.5, #scores + 0.5 }, yticks = {} }
    local hits = { xlabel = "top share of the length (%)", ylabel = "held-out events on it (%)" }
    local curves, low, high = scores._view.curves, 0, 0
    for k = 1, #scores do
        local row, y, colour = scores[k], #scores + 1 - k, palette.distinct(k)
        local score, reach = row.log_score or 0 / 0, 2 * (row.log_score_se or 0)
        logs.yticks[k] = { value = y, text = row.method }
        local bar = from { score - reach, score + reach }
        table.insert(logs, { x = bar, y = from { y, y }, colour = colour, size = 1.2 })
        table.insert(logs, { x = from { score }, y = from { y }, colour = colour, shape = "circle", size = 2.5 })
        table.insert(hits, { x = 100 * curves:column("share"), y = 100 * curves:column(row.method), colour = colour,
            size = 1.2, label = row.method, dashes = k > 1 and palette.cycle(palette.DASHES, k - 1) or nil })
        if math.abs(score) < math.huge then
            low, high = math.min(low, score - reach), math.max(high, score + reach)
        end
    end
    logs.xlim = { low - 0.05 * (high - low), high + 0.05 * (high - low) }
    return { logs, hits }
end

function checks.traces(draws)
    local chain, panels = draws:column("chain"), {}
    for k = 2, math.min(#draws.columns, MOST_TRACES + 1) do
        local values = draws._frame.columns[draws.columns[k]]
        local panel = { xlabel = "draw", ylabel = charts.symbol(draws.columns[k]) }
        for c = chain:min(), chain:max() do
            local y = values:take(chain:_with("==", c):_which())
            panel[#panel + 1] = #y > 0 and { x = core.array.range(1, #y, #y), y = y, size = 0.5,
                colour = palette.distinct(math.tointeger(c)) } or nil
        end
        table.insert(panels, panel)
    end
    return panels
end

return checks
