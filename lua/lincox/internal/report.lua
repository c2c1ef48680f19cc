-- Errors, warnings and notes. Each names the public function that the user called, and an error
-- names the user's line, however deep inside lincox it arose.
local core = require "lincox.core"

local report = {
    public = setmetatable({}, { __mode = "k" }), -- the name of each public function
    quiet = false,
    handler = nil, -- takes warnings and notes in place of stderr
}

local MOST_REPEATS = 5
local repeats = {}
local subject = "" -- what the messages are about, where a call works through many things

-- Walks out to the first frame that is not ours.
local function caller()
    local name
    for level = 2, math.huge do
        local frame = debug.getinfo(level, "Slf")
        if not frame then
            return name, ""
        elseif frame.source:sub(1, 9) == "@[lincox]" then
            name = report.public[frame.func] or name
        elseif frame.what ~= "C" then
            local at_prompt = frame.source == "=prompt"
            return name, at_prompt and "" or ("%s:%d: "):format(frame.short_src, frame.currentline)
        end
    end
end

local function worded(message)
    local name, place = caller()
    return place .. (name and name .. ": " or "") .. subject .. message
end
core.runtime.word_errors_by(worded)

function report.fail(format, ...)
    error(worded(format:format(...)), 0)
end

local function unless_fatal(status, ...)
    if status == "interrupted" or status == "no_memory" then
        error(..., 0)
    end
    return status, ...
end

-- As pcall, but it first returns a status of src/base/context.h: "ok", "no_convergence" and so on, and "invalid" for
-- an error from Lua. Ctrl-C and lack of memory are no outcome of f, and are raised again.
function report.attempt(f, ...)
    return unless_fatal(core.runtime.attempt(f, ...))
end

-- A caught error without its place and function.
function report.cause(message)
    return (tostring(message):gsub("^[^\n]-:%d+: ", ""):gsub("^[%w_]+[.:][%w_]+: ", ""))
end

local function tell(kind, format, ...)
    local name = caller()
    local message = (name and name .. ": " or "") .. subject .. format:format(...)
    if report.handler then
        report.handler(message, kind)
    elseif not report.quiet then
        repeats[format] = (repeats[format] or 0) + 1
        if repeats[format] <= MOST_REPEATS then
            local last = repeats[format] == MOST_REPEATS and " (more like this are not shown)" or ""
            io.stdout:flush()
            io.stderr:write(("lincox: %s: %s%s\n"):format(kind, message, last))
        end
    end
end

-- The result may not be what the user expects.
function report.warn(format, ...)
    tell("warning", format, ...)
end

-- A warning that nothing silences.
function report.insist(format, ...)
    local quiet = report.quiet
    report.quiet, repeats[format] = false, nil
    tell("warning", format, ...)
    report.quiet = quiet
end

-- Something was done that the user should know of.
function report.note(format, ...)
    tell("note", format, ...)
end

-- Silences warnings and notes until the result is closed.
function report.hushed()
    local handler = report.handler
    report.handler = function() end
    return setmetatable({}, { __close = function() report.handler = handler end })
end

-- Begins all messages with this name until the result is closed.
function report.about(name)
    local before = subject
    subject = name .. ": "
    return setmetatable({}, { __close = function() subject = before end })
end

function report.forget_repeats()
    repeats = {}
end

-- Two neighbouring letters that have changed places count as one slip.
local function edit_distance(a, b)
    local above, before = {}, nil
    for j = 0, #b do
        above[j] = j
    end
    for i = 1, #a do
        local row = { [0] = i }
        for j = 1, #b do
            local change = a:byte(i) == b:byte(j) and 0 or 1
            row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + change)
            if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
                row[j] = math.min(row[j], before[j - 2] + 1)
            end
        end
        before, above = above, row
    end
    return above[#b]
end

-- The end of a message about an unknown word: the nearest known one, or else all of them.
function report.suggest(word, known)
    word = tostring(word):sub(1, 64):lower()
    local best, least = nil, math.max(2, #word // 3) + 1
    for _, candidate in ipairs(known) do
        local distance = edit_distance(word, candidate:lower())
        if #word >= 3 and candidate:lower():find(word, 1, true) then
            distance = math.min(distance, 2)
        end
        if distance < least and distance < math.max(#word, #candidate) then
            best, least = candidate, distance
        end
    end
    if best then
        return ("did you mean '%s'?"):format(best)
    elseif #known == 0 then
        return "there are none"
    end
    return "choose from " .. table.concat(known, ", ", 1, math.min(#known, 30))
end

return report
