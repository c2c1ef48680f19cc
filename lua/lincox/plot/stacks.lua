-- Discs behind events that share a place, whose symbols would hide one another.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local layers = require "lincox.plot.layers"
local ties = require "lincox.network.ties"

local stacks = {}

local LEAST_STACK = 3 -- that the greatest must be, for any to be shown
local MOST_RADIUS, KEY_RADIUS = 12, 6 -- in points; the second is what a line of the legend holds
local BEYOND_SYMBOL = 1.2 -- so that a stack of two shows
local OPACITY = 0.35

-- Counts as ties.stacks gives them; nil if no stack is worth showing.
function stacks.counts(X)
    local counts = ties.stacks(X)
    return counts:max() >= LEAST_STACK and counts or nil
end

-- Adds a panel's layers for those counts, behind `symbols` that have an x, a y and a size. The area of a disc is in
-- proportion to its count.
function stacks.add(p, counts, symbols, colour)
    local radius_of_one = math.min(BEYOND_SYMBOL * symbols.size, MOST_RADIUS / math.sqrt(counts:max()))
    local function disc(count)
        return { shape = "circle", colour = colour, opacity = OPACITY, size = radius_of_one * math.sqrt(count) }
    end
    local stacked = core.array.combine(1, "<", counts):_which()
    for _, count in ipairs((frame.levels(counts:take(stacked)))) do
        local rows = counts:_with("==", count):_which()
        table.insert(p, api.merge(disc(count), { x = symbols.x:take(rows), y = symbols.y:take(rows) }))
    end
    local example = math.max(2, math.floor(math.min(counts:max(), (KEY_RADIUS / radius_of_one) ^ 2)))
    table.insert(p, layers.key(api.merge(disc(example), { label = format.number(example) .. " at one place" })))
end

return stacks
