-- What a result depends on besides its seed: the script, its arguments, its files and lincox.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local inputs = require "lincox.internal.inputs"
local launch = require "lincox.study.launch"
local report = require "lincox.internal.report"

local revision = {}

local hashes = {} -- a file is read once

function revision.hash(name)
    hashes[name] = hashes[name] or inputs.hash(name) or "unreadable"
    return hashes[name]
end

-- Outside the lincox program, or at the prompt, the task's own source or code stands for the script.
local function script_of(task)
    local script, source = launch.script or {}, debug.getinfo(task, "S").source:match("^@(.*)")
    local path = script.path or source and core.system.kind(source) == "file" and source or nil
    local code = script.code ~= "" and script.code or not path and select(2, pcall(string.dump, task, true))
    return { path = path, sha256 = code and core.process.sha256(code .. (path and revision.hash(path) or ""))
        or revision.hash(path) }, script.arguments or {}
end

function revision.current(task, extra_inputs)
    for _, path in ipairs(extra_inputs) do
        inputs.note(core.system.kind(path) == "file" and path or report.fail("inputs names %s, which is no file", path))
    end
    for name in pairs(package.loaded) do -- the user's own modules
        local path = type(name) == "string" and not name:find("^lincox") and package.searchpath(name, package.path)
        if path then
            inputs.note(path)
        end
    end
    local current = { lincox = core.version, libraries = core.process.libraries(), inputs = {} }
    current.libraries.gdal = inputs.used_gdal and core.gis.version() or nil
    current.script, current.arguments = script_of(task)
    for _, path in ipairs(inputs.paths) do
        current.inputs[inputs.name_of(path)] = revision.hash(inputs.name_of(path))
    end
    return current
end

-- What has changed since an earlier revision, in words.
function revision.changes(earlier, current)
    local changes = {}
    changes[#changes + 1] = earlier.script.sha256 ~= current.script.sha256 and "the script" or nil
    changes[#changes + 1] = table.concat(earlier.arguments, "\0") ~= table.concat(current.arguments, "\0")
        and "the script's arguments" or nil
    changes[#changes + 1] = earlier.lincox ~= current.lincox and "the version of lincox" or nil
    for _, name in ipairs(format.sorted_keys(earlier.inputs)) do
        changes[#changes + 1] = earlier.inputs[name] ~= revision.hash(name) and name or nil
    end
    return changes
end

return revision
