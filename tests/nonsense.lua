-- Runs each documented example, noting the arguments with which it calls its function. Then it calls
-- the function again with each argument and each option replaced by nonsense. Run it in an empty folder.
local lc = require "lincox"
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local report = require "lincox.internal.report"
local topics = require "lincox.internal.topics"

local NAN = 0 / 0
local NONSENSE = { true, "nonsense", "", {}, { NAN }, { -1, 1e300 }, { {} }, { a = NAN }, function() end, io.stdin,
    lc.data.simplenet(), lc.array { NAN, -1 }, NAN, math.huge, -1, 0, 1e-300, 1e9, 1e300, math.mininteger, n = 21 }
-- The same paths at a fraction of the cost.
local CHEAPER = { nsim = 2, dpi = 20, replicates = 2, draws = 10, chains = 1 }

local problems, calls = 0, 0
local function problem(...)
    problems = problems + 1
    io.stderr:write(table.concat({ ... }, " "), "\n")
end

local function first_call(entry)
    local found
    debug.sethook(function()
        local f = debug.getinfo(2, "f").func
        if report.public[f] == entry.name and not found then
            found = { f = f }
            for i = 1, 4 do
                found[i] = select(2, debug.getlocal(2, -i))
            end
        end
    end, "c")
    local environment = setmetatable({ lc = lc, print = tostring }, { __index = _G })
    local ok, message = pcall(assert(load(entry.example, "=example", "t", environment)))
    debug.sethook()
    if not (ok and found) then
        problem("the example of", entry.name, ok and "does not call it" or message)
    end
    return ok and found
end

-- A result can be printed, and has no field that its class does not document.
local function check_result(result)
    local class = api.class_of(result)
    tostring(result)
    for key in pairs(class and type(result) == "table" and class ~= "Process" and class ~= "Intervals" and result
        or {}) do
        assert(annotations.fields_of(class)[key], ("the field %s.%s is undocumented"):format(class, key))
    end
end

local function try(entry, call, what, value)
    calls = calls + 1
    local start = lc.clock()
    local ok, result = pcall(call.f, table.unpack(call, 1, 4))
    if ok then
        ok, result = pcall(check_result, result)
    else
        ok = tostring(result):find("nonsense.lua:%d+: " .. entry.name:gsub("%p", "%%%0") .. ": ")
    end
    if not ok then
        problem(entry.name, "with", what, "=", tostring(value), "->", tostring(result))
    elseif arg[1] and lc.clock() - start > 0.3 then
        print(entry.name, what, value, lc.clock() - start)
    end
end

local function abuse(entry, call)
    local last = #entry.params + (entry.name:find(":") and 1 or 0)
    local _, options = topics.arguments(entry)
    for name, value in pairs(options[1] and CHEAPER or {}) do
        call[last] = api.merge(call[last] or {}, { [name] = options[name] and value or nil })
    end
    for k = 1, NONSENSE.n do
        local value = NONSENSE[k]
        for position = 1, last do
            local changed = api.merge(call)
            changed[position] = value
            if not (options[1] and position == last and type(value or {}) == "table" and next(value or {}) == nil) then
                try(entry, changed, "argument " .. position, value)
            end
        end
        for _, option in ipairs(value == nil and {} or options) do
            local changed = api.merge(call)
            changed[last] = api.merge(call[last] or {}, { [option.name] = value })
            try(entry, changed, option.name, value)
        end
    end
end

local print_, threads = print, lc.threads()
for _, entry in ipairs(annotations.in_order) do
    _G.print = arg[1] and print_ or tostring
    local call = entry.kind == "functions" and first_call(entry)
    if call then
        abuse(entry, call)
        lc.quiet(true)
        lc.threads(threads)
        lc.on_warning()
    end
end
io.stderr:write(("%d calls, %d problems\n"):format(calls, problems))
os.exit(problems == 0 and calls > 0, true)
