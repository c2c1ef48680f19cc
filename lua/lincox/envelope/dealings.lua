-- The ways of dealing units to groups that a permutation test compares.
--
-- Units change groups only within their block. A dealing is an array with each unit's group, and the first is the real
-- one.
local core = require "lincox.core"

local dealings = {}

local sum_by = core.array.sum_by

-- The logarithm of the number of distinct dealings.
local function log_count(group, block)
    local function log_factorials(first)
        local sum = 0
        for _, size in ipairs(sum_by(1, first, #first)) do
            for k = 2, size do
                sum = sum + math.log(k)
            end
        end
        return sum
    end
    return log_factorials(block) - log_factorials(core.array.first_alike(block, group))
end

-- Steps the values at some positions to their next order. After the last it goes back to the first, and says false.
local function next_order(values, at)
    local function swap(i, j) values[at[i]], values[at[j]] = values[at[j]], values[at[i]] end
    local pivot = #at - 1
    while pivot > 0 and values[at[pivot]] >= values[at[pivot + 1]] do
        pivot = pivot - 1
    end
    if pivot > 0 then
        local other = #at
        while values[at[other]] <= values[at[pivot]] do
            other = other - 1
        end
        swap(pivot, other)
    end
    for k = 1, (#at - pivot) // 2 do
        swap(pivot + k, #at + 1 - k)
    end
    return pivot > 0
end

-- All n of them. The blocks turn like the wheels of a counter, and so come round to the real one.
local function every(group, block, n)
    local values, positions, list = group:totable(), {}, {}
    for i, own in ipairs(block) do
        positions[own] = positions[own] or {}
        table.insert(positions[own], i)
    end
    for k = 1, n do
        list[k] = core.array.from(values)
        local wheel = 1
        while positions[wheel] and not next_order(values, positions[wheel]) do
            wheel = wheel + 1
        end
    end
    return list
end

local function at_random(group, block, nsim, seed)
    local by_block = core.array.order(block)
    local list, back = { group }, core.array.order(by_block)
    for k = 1, nsim do
        local shuffled = core.array.order(block + core.array.random("uniform", seed, k, #block))
        list[k + 1] = group:take(shuffled:take(back))
    end
    return list
end

-- The real one and `nsim` at random; or all, if they are no more than that, and then true as well.
function dealings.of(group, block, nsim, seed)
    local count = math.exp(log_count(group, block))
    if count < nsim + 1.5 then
        return every(group, block, math.floor(count + 0.5)), true
    end
    return at_random(group, block, nsim, seed), false
end

return dealings
