-- Gaussian processes and their simulation.
--
-- There is a function for each family in src/gp/families, with annotations that are written from its description.
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local process = require "lincox.gp.process"

local gp = api.module("gp")

---@class ProcessOptions
---@field sigma2? positive The variance; by default 1.
---@field metric? metric By default "resistance". "geodesic" is valid only on trees and on loops joined
---  at single vertices.

local function annotate(lines, declaration)
    local block = table.concat(lines, "\n"):gsub("\n", "\n---")
    annotations.add_blocks("lincox.gp", ("\n---%s\n%s\n"):format(block, declaration or ""))
end

-- Returns the name of the class: ExponentialOptions, and so on.
local function annotate_options(family)
    local class = family.name:gsub("_?(%l)(%l*)", function(first, rest) return first:upper() .. rest end) .. "Options"
    local lines = { "@class " .. class .. (family.is_isotropic and ": ProcessOptions" or "") }
    for _, parameter in ipairs(family.parameters) do
        table.insert(lines, ("@field %s %s %s"):format(parameter.name, parameter.type, parameter.meaning))
    end
    if not family.is_isotropic then
        table.insert(lines, "@field sigma2? positive " .. family.sigma2_meaning)
    end
    for _, setting in ipairs(family.settings) do
        table.insert(lines, ("@field %s? %s %s"):format(setting.name, setting.type, setting.meaning))
    end
    annotate(lines)
    return class
end

local quoted_names = {}
for k, family in ipairs(families.all) do
    annotate({ family.manual, "```lua", family.example, "```", "@param options " .. annotate_options(family),
        "@return Process" }, ("function gp.%s(options)"):format(family.name))
    gp[family.name] = function(options)
        return process.new(family, options)
    end
    quoted_names[k] = ("%q"):format(family.name)
end
annotate { "The name of a function in `lc.gp`.", "@alias family " .. table.concat(quoted_names, "|") }

return gp
