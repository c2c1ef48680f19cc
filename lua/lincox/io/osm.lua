-- The usual tags of OSM ways, which GDAL leaves in one column of text, as in "lanes"=>"2","oneway"=>"yes".
local frame = require "lincox.internal.frame"

local osm = {}

local TAGS = { "maxspeed", "lanes", "oneway", "ref", "surface", "lit", "bridge", "tunnel", "junction" }
local NUMERIC = { maxspeed = true, lanes = true }
local ALWAYS = 4 -- so many of the first are columns even if no way has them

-- Numbers if all its values are; "30 mph" and "2;3" stay as they are.
local function column_of(tag, values, n)
    local numbers = {}
    for i, value in pairs(values) do
        numbers[i] = NUMERIC[tag] and value:find("^%d+$") and tonumber(value)
        if not numbers[i] then
            return frame.column(values, n)
        end
    end
    return NUMERIC[tag] and frame.column(numbers, n) or frame.text({}, n)
end

function osm.add_tags(attributes)
    local all, values = attributes.columns.other_tags, {}
    if not all or frame.is_numeric(all) then
        return attributes
    end
    for _, tag in ipairs(TAGS) do
        values[tag] = {}
    end
    for i, tags in ipairs(frame.list(all, "")) do
        local text = tags:gsub("\\(.)", { ['"'] = "\1", ["\\"] = "\\" })
        for tag, value in text:gmatch('"([^"]*)"=>"([^"]*)"') do
            if values[tag] then
                values[tag][i] = value:gsub("\1", '"')
            end
        end
    end
    for k, tag in ipairs(TAGS) do
        if not attributes.columns[tag] and (k <= ALWAYS or next(values[tag])) then
            frame.add(attributes, tag, column_of(tag, values[tag], frame.length(all)))
        end
    end
    return attributes
end

return osm
