-- The result of an estimator.
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local fit = {}

---A fitted model.
---@class Fit
---@field model Model The model, with the intensity of the data.
---@field parameters table The estimates and the fixed values, by name.
---@field method string The name of the function that made it.
---@field objective number What was minimized, at the estimates.
---@field converged boolean False if the search did not settle, or a parameter other than h ran to a bound.
---@field at_bound string[] The parameters that ran to a bound.
---@field warnings string[] All that was said against it.
---@field settings table The options in force, defaults included.
---@field curve? Curve For minimum contrast, the estimate that was matched.
local Fit = api.class("Fit")

local TITLES = { min_contrast = "minimum contrast" }
local SETTINGS = { "summary", "rmin", "rmax", "bandwidth", "p", "q", "match_smoothing" }

function fit.new(state)
    for _, warning in ipairs(state.warnings) do
        report.warn("%s", warning)
    end
    return api.new("Fit", state)
end

function Fit:_describe()
    local lines = {
        ("%s fit of a%s %s"):format(TITLES[self.method], self.model.kind == "icp" and "n" or "", self.model),
        "  " .. format.settings(SETTINGS, self.settings),
        ("  objective %s, %s"):format(format.number(self.objective),
            self.converged and "converged" or "NOT converged"),
    }
    for _, warning in ipairs(self.warnings) do
        lines[#lines + 1] = "  warning: " .. warning
    end
    return table.concat(lines, "\n")
end

return fit
