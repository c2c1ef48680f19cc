-- The covariance families, as src/gp/family.h describes them, and the values that are valid on networks.
local core = require "lincox.core"
local contract = require "lincox.internal.contract"
local report = require "lincox.internal.report"

local families = {
    all = core.families,
    named = {},
}

local LEAST_SIZE, MOST_SIZE = 1e-100, 1e100

-- Settings choose among forms of a family, and are never estimated.
local ALPHA = { name = "alpha", type = "number", default = 1, choices = { 1, 2 },
    meaning = "1, the default, or 2 for a field that has a slope." }
local STATIONARY = { name = "stationary", type = "boolean", default = false,
    meaning = "Divides the field by its own standard deviation, so that its variance is sigma2 everywhere." }

-- Each gets the `names` of its parameters, its `parameters` by name too, and its `settings`.
for _, family in ipairs(families.all) do
    families.named[family.name], family.names, family.settings = family, {}, {}
    family.settings[1] = family.has_smoother and ALPHA or nil
    family.settings[#family.settings + 1] = not family.is_isotropic and STATIONARY or nil
    for k, parameter in ipairs(family.parameters) do
        parameter.type = parameter.is_positive and "positive" or "number"
        family.names[k], family.parameters[parameter.name] = parameter.name, parameter
    end
end

local SIGMA2 = { name = "sigma2", type = "positive", is_positive = true }

-- The description of sigma2 or of a parameter, in the family of a process.
function families.parameter(process, name)
    if name == SIGMA2.name then
        return SIGMA2
    end
    return families.named[process.family].parameters[name]
end

local function check_value(parameter, value)
    contract.check(value, parameter.type, parameter.name)
    if parameter.choices and value ~= parameter.choices[1] and value ~= parameter.choices[2] then
        report.fail("%s must be %s, got %g", parameter.name, table.concat(parameter.choices, " or "), value)
    elseif parameter.most and math.abs(value) > parameter.most then
        report.fail("%s must be at most %g%s, got %g: %s", parameter.name, parameter.most,
            value < 0 and " in size" or "", value, parameter.why_at_most)
    elseif parameter.is_positive and not (value >= LEAST_SIZE and value <= MOST_SIZE) then
        report.fail("%s must be from 1e-100 to 1e100, got %g", parameter.name, value)
    end
end

-- Checks those of a family's parameters and settings that are in `values`.
function families.check(family, values)
    for _, list in ipairs { family.parameters, family.settings } do
        for _, parameter in ipairs(list) do
            if values[parameter.name] ~= nil then
                check_value(parameter, values[parameter.name])
            end
        end
    end
end

-- Says which family has a setting of this name, if any does.
function families.with_setting(name)
    for _, family in ipairs(families.all) do
        for _, setting in ipairs(family.settings) do
            if setting.name == name then
                return ("the covariance %s has it"):format(family.name)
            end
        end
    end
end

-- The names of a process's parameters, and of those of its settings that are not the default.
function families.defining(process)
    local family = families.named[process.family]
    local names = { table.unpack(family.names) }
    for _, setting in ipairs(family.settings) do
        names[#names + 1] = process[setting.name] ~= setting.default and setting.name or nil
    end
    return names
end

-- The parameters of a process that change with the unit of length.
function families.with_units(process)
    local names, stretched = {}, core.gp.stretched(process, 2)
    for _, name in ipairs(families.named[process.family].names) do
        if stretched[name] ~= process[name] then
            table.insert(names, name)
        end
    end
    table.sort(names)
    return names
end

return families
