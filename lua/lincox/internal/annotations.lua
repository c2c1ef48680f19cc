-- Reads the LuaCATS comments in lincox's source. They are the one description of the interface:
-- the argument checks, help, completion, the reference pages and the editor definitions are all
-- made from what is gathered here.
--
-- A block of `---` lines describes a function if it stands directly above `function a.b(` or
-- `function A:b(`, and a type if it holds `@class` or `@alias`. Types contain no spaces.
local annotations = {
    functions = {}, -- by name: { name, text, example, params, returns }
    classes = {}, -- by name: { name, text, parents, fields }
    aliases = {}, -- by name: { name, text, type }
    titles = {}, -- the first line of each module
    in_order = {}, -- all of these as they were read, each with its `module`
}

local function typed(line)
    local name, optional, type_name, text = line:match("^([%w_]+)(%??) (%S+) ?(.*)")
    return { name = name, optional = optional == "?", type = type_name, text = text }
end

local function read_tag(entry, tag, rest)
    local item = entry
    if tag == "param" or tag == "field" then
        item = typed(rest)
        table.insert(entry[tag .. "s"], item)
    elseif tag == "return" then
        item = { type = rest:match("^%S+"), text = rest:match("# (.*)") or "" }
        table.insert(entry.returns, item)
    elseif tag == "class" then
        entry.kind, entry.name = "classes", rest:match("^[%w_]+")
        for parent in (rest:match(":(.*)") or ""):gmatch("[%w_]+") do
            table.insert(entry.parents, parent)
        end
    elseif tag == "alias" then
        entry.kind, entry.name, entry.type = "aliases", rest:match("^(%S+) (%S+)")
    end
    return item
end

local function parse(block)
    local entry = { text = "", params = {}, returns = {}, fields = {}, parents = {} }
    local item = entry -- plain lines continue the last tag
    for line in block:gmatch("%-%-%-([^\n]*)") do
        local tag, rest = line:match("^@(%a+) (.*)")
        if tag then
            item = read_tag(entry, tag, rest)
        elseif item == entry then
            entry.text = entry.text .. line .. "\n"
        else
            item.text = item.text .. " " .. line:gsub("^ +", "")
        end
    end
    entry.example = entry.text:match("```lua\n(.-)\n```")
    entry.text = entry.text:gsub("```lua\n.-```", ""):gsub("%s+$", "")
    return entry
end

function annotations.add_blocks(module, source)
    local first = source:find("\n---", 1, true)
    while first do
        local last = first
        while source:sub(last + 1, last + 3) == "---" do
            last = source:find("\n", last + 1, true)
        end
        local entry = parse(source:sub(first, last))
        entry.name = entry.name or source:match("^function ([%w_]+[.:][%w_]+)%(", last + 1)
        if entry.name then
            entry.kind, entry.module = entry.kind or "functions", module
            annotations[entry.kind][entry.name] = entry
            table.insert(annotations.in_order, entry)
        end
        first = source:find("\n---", last, true)
    end
end

function annotations.add(module, source)
    annotations.titles[module] = source:match("^%-%- ([^\n]*)")
    annotations.add_blocks(module, source)
end

-- A class's own fields and then those it inherits, as a list that is also keyed by name.
function annotations.fields_of(name)
    local class = annotations.classes[name]
    if not class.all_fields then
        local all = {}
        local lists = { class.fields }
        for _, parent in ipairs(class.parents) do
            table.insert(lists, annotations.fields_of(parent))
        end
        for _, list in ipairs(lists) do
            for _, field in ipairs(list) do
                if not all[field.name] then
                    all[field.name], all[#all + 1] = field, field
                end
            end
        end
        class.all_fields = all
    end
    return class.all_fields
end

return annotations
