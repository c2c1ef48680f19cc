-- Round numbers for axes and legends.
local ticks = {}

-- A range that has a width, even if the values had none or there were none.
function ticks.widen(low, high)
    if not (low <= high) then
        return 0, 1
    end
    local size = math.max(math.abs(low), math.abs(high))
    if high - low > 1e-9 * size then
        return low, high
    end
    local margin = size > 0 and 0.1 * size or 1
    return low - margin, high + margin
end

-- At most about `count` steps of 1, 2 or 5 times a power of ten: a list of { value, text }.
function ticks.linear(low, high, count)
    local rough = (high - low) / math.max(count, 2)
    if not (rough > 0 and rough < math.huge) then
        return {}
    end
    local power = 10 ^ math.floor(math.log(rough, 10))
    local ratio = rough / power
    local step = power * (ratio <= 1.1 and 1 or ratio <= 2.3 and 2 or ratio <= 5.5 and 5 or 10)
    local list, first = {}, -(-(low / step - 1e-9) // 1)
    for k = 0, math.min(high / step + 1e-9 - first, 50) do
        local value = (first + k) * step
        local text = (step >= 1e-4 and step < 1e7 and "%.10g" or "%.3g"):format(value + 0.0 == 0 and 0 or value)
        list[#list + 1] = { value = value, text = text:gsub("^-", "−") }
    end
    return list
end

-- The same for an axis of base-10 logarithms; the texts are the numbers themselves.
function ticks.logarithmic(low, high)
    local list = {}
    if high - low < 1 then
        for _, tick in ipairs(ticks.linear(10 ^ low, 10 ^ high, 4)) do
            list[#list + 1] = tick.value > 0 and { value = math.log(tick.value, 10), text = tick.text } or nil
        end
        return list
    end
    for power = math.floor(low), math.ceil(high), math.ceil((high - low) / 6) do
        for _, digit in ipairs(high - low < 2.2 and { 1, 2, 5 } or high - low < 4 and { 1, 3 } or { 1 }) do
            local value = power + math.log(digit, 10)
            if value >= low and value <= high then
                list[#list + 1] = { value = value, text = ("%.7g"):format(digit * 10.0 ^ power) }
            end
        end
    end
    return list
end

return ticks
