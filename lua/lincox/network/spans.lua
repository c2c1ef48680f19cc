-- The lengths that attributes are for, which matter when one is a total, such as a travel time.
--
-- Each segment of a line has a copy of the line's attributes. So a network may have `_spans`: a list of which each
-- entry has the set of the `names` of some attributes, and by segment the `lengths` that their values are for. The
-- first entry is for whole lines. Any other attribute is for its own segment.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local lines = require "lincox.io.lines"

local spans = {}

local function entry_of(list, name)
    for _, span in ipairs(list or {}) do
        if span.names[name] then
            return span
        end
    end
end

-- By segment, the length that an attribute's value is for.
function spans.lengths(net, name)
    local span = entry_of(net._spans, name)
    return span and span.lengths or net._drawing.length
end

-- The set of the numeric attributes that are in no entry.
local function unlisted(attributes, list)
    local names = {}
    for _, name in ipairs(attributes) do
        names[name] = frame.is_numeric(attributes.columns[name]) and not entry_of(list, name) or nil
    end
    return names
end

-- Those of a network whose segments come from these of a drawing.
function spans.of_source(drawing, source)
    local line, lengths = drawing.pieces and drawing.pieces.edge or drawing.feature, lines.lengths(drawing)
    if line then
        lengths = core.array.sum_by(lengths, line, line:max()):take(line)
    end
    return { { names = unlisted(drawing.attributes), lengths = lengths:take(source) } }
end

-- Those of a part of a network, whose segments are these; or if it `is_cut`, pieces of them.
function spans.of_part(net, seg, is_cut)
    local list, names = {}, unlisted(net._attributes, net._spans)
    for k, span in ipairs(net._spans or {}) do
        list[k] = { names = span.names, lengths = span.lengths:take(seg) }
    end
    if is_cut and next(names) then
        table.insert(list, { names = names, lengths = net._drawing.length:take(seg) })
    end
    return list[1] and list
end

-- A function of the segment that does as f does, and the list in which it notes, call after call, the least length that
-- anything which f read is for. So what is made of a line's attributes is the line's, and what is made of `length` the
-- segment's.
function spans.watch(net, f)
    local lengths_of, noted = { length = net._drawing.length }, {}
    local function lengths_for(key)
        if lengths_of[key] == nil then
            local name = frame.find(net._attributes, key)
            lengths_of[key] = name and frame.is_numeric(net._attributes.columns[name]) and spans.lengths(net, name)
                or false
        end
        return lengths_of[key]
    end
    local function watching(segment)
        local i = #noted + 1
        local function read(_, key)
            noted[i] = lengths_for(key) and math.min(noted[i], lengths_of[key][i]) or noted[i]
            return segment[key]
        end
        noted[i] = net._spans[1].lengths[i]
        return f(setmetatable({}, { __index = read, __pairs = function() return pairs(segment) end }))
    end
    return watching, noted
end

-- A value that changes along a line is no value of the whole line.
local function lengths_of_new(net, column, noted)
    local whole, lengths = net._spans[1].lengths, noted and core.array.from(noted) or net._spans[1].lengths
    if not net.feature then
        return noted and lengths or net._drawing.length
    end
    local first = core.array.first_alike(net.feature, net.feature)
    local changes = core.array.sum_by(core.array.first_alike(first, column) - first, first, #first):take(first)
    return core.array.choose(changes * lengths:_with("==", whole), net._drawing.length, lengths)
end

-- Those of the same network with another frame of attributes. `noted` has, by name, the lists of spans.watch.
function spans.with(net, attributes, noted)
    if not net._spans then
        return nil
    end
    local list, before = {}, net._attributes.columns
    for k, span in ipairs(net._spans) do
        list[k] = { names = {}, lengths = span.lengths }
        for name in pairs(span.names) do
            list[k].names[name] = attributes.columns[name] == before[name] or nil
        end
    end
    for _, name in ipairs(attributes) do
        local column = attributes.columns[name]
        if column ~= before[name] and frame.is_numeric(column) then
            table.insert(list, { names = { [name] = true }, lengths = lengths_of_new(net, column, noted[name]) })
        end
    end
    return list
end

-- As a file holds them, with their names in lists; nil if they have none.
function spans.save(list)
    local saved = {}
    for k, span in ipairs(list or {}) do
        saved[k] = { names = format.sorted_keys(span.names), lengths = span.lengths }
    end
    return saved[1] and (saved[1].names[1] or saved[2]) and saved
end

function spans.restore(saved)
    local list = {}
    for k, span in ipairs(saved or {}) do
        list[k] = { names = {}, lengths = span.lengths }
        for _, name in ipairs(span.names) do
            list[k].names[name] = true
        end
    end
    return list[1] and list
end

return spans
