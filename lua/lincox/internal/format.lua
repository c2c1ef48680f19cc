-- Numbers, lists and tables as people read them.
local core = require "lincox.core"

local format = {}

-- Four digits, or all the whole digits of a large number, with thousands marked.
function format.number(x, digits)
    if type(x) ~= "number" then
        return tostring(x)
    elseif x ~= x then
        return "NaN"
    end
    digits = digits or 4
    if math.abs(x) < 10 ^ digits - 0.5 or math.abs(x) >= 1e12 then
        local text = ("%." .. digits .. "g"):format(x)
        return math.type(x) == "integer" and text:gsub("^(%d)(%d%d%d)$", "%1,%2") or text
    end
    return (("%.0f"):format(x):reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^(-?),", "%1"))
end

-- "1 event", "1,200 events"
function format.count(n, noun, plural)
    n = math.tointeger(n) or n
    return format.number(n) .. " " .. (n == 1 and noun or plural or noun .. "s")
end

function format.length(x, unit)
    return format.number(x) .. (unit and " " .. unit or "")
end

-- Users' text may be any bytes.
function format.printable(text)
    text = tostring(text):gsub("%c", " ")
    return utf8.len(text) and text or (text:gsub("[\128-\255]", "?"))
end

function format.shortened(text, most)
    return (utf8.len(text) or 0) > most and text:sub(1, utf8.offset(text, most - 2) - 1) .. "..." or text
end

-- A plain table that prints its named entries. Nothing else shows that it has a metatable.
local RECORD = { __metatable = false }

function RECORD.__tostring(t)
    local names = {}
    for _, key in ipairs(format.sorted_keys(t)) do
        names[#names + 1] = type(key) == "string" and key or nil
    end
    return format.settings(names, t)
end

function format.record(t)
    return t and getmetatable(t) == nil and setmetatable(t, RECORD) or t
end

-- "a", "a and b", "a, b and c"
function format.list(words, conjunction)
    if #words < 2 then
        return words[1] or ""
    end
    local head = table.concat(words, ", ", 1, #words - 1)
    return ("%s %s %s"):format(head, conjunction or "and", words[#words])
end

-- "s = 0.02, sigma2 = 1.7"
function format.settings(names, values)
    local parts = {}
    for _, name in ipairs(names) do
        if values[name] ~= nil then
            parts[#parts + 1] = name .. " = " .. format.number(values[name])
        end
    end
    return table.concat(parts, ", ")
end

-- An order for any values that does not depend on the locale: by type, and then numbers by size and text by its bytes.
function format.precedes(a, b)
    if type(a) ~= type(b) then
        return core.table.precedes(type(a), type(b))
    elseif type(a) == "number" then
        return a < b
    end
    return core.table.precedes(tostring(a), tostring(b))
end

function format.sorted_keys(t)
    local keys = {}
    for key in pairs(t) do
        keys[#keys + 1] = key
    end
    table.sort(keys, format.precedes)
    return keys
end

local function width(text)
    return utf8.len(text) or #text
end

-- Rows of cells in aligned columns, the first row being the header. Numbers align to the right.
function format.columns(rows)
    local widths, numeric, lines = {}, {}, {}
    for _, row in ipairs(rows) do
        for j, cell in ipairs(row) do
            widths[j] = math.max(widths[j] or 0, width(format.number(cell)))
            numeric[j] = numeric[j] or type(cell) == "number"
        end
    end
    for i, row in ipairs(rows) do
        local cells = {}
        for j, cell in ipairs(row) do
            local text = format.number(cell)
            local padding = (" "):rep(widths[j] - width(text))
            cells[j] = numeric[j] and padding .. text or text .. padding
        end
        lines[i] = table.concat(cells, "  "):gsub(" +$", "")
    end
    return table.concat(lines, "\n")
end

function format.indent(text)
    return "  " .. text:gsub("\n", "\n  ")
end

return format
