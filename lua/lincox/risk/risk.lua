-- The class of risk fits.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local drift = require "lincox.risk.drift"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local model = require "lincox.risk.model"
local places = require "lincox.risk.places"
local ratios = require "lincox.trend.ratios"
local residuals = require "lincox.risk.residuals"
local trend = require "lincox.trend.trend"
local units = require "lincox.network.units"

local risk = {}

---The risk on each junction and stretch. Its arrays have a number for each part, in events for the period observed.
---It can stand for its `intensity` wherever a field is wanted.
---@class Risk
---@field partition Partition The parts.
---@field network Network The network.
---@field count Array The events seen on each.
---@field expected Array How many to expect in another such period: the posterior mean.
---@field lower Array The lower end of an interval for that mean. It allows for the doubt about the trend, the field
---  and the part's own effect. The count of a later period scatters around the mean, and more widely.
---@field upper Array The upper end of that interval.
---@field level number The probability of the intervals.
---@field trend Array What is usual for a part of its kind, length, exposure and covariates. It adds up to the same
---  total as `expected`.
---@field severity? Array With `weights`, the mean weight of an event there.
---@field intensity Field The expected events for each unit of length.
---@field terms string[] The names of the trend's terms.
---@field coefficients table Their coefficients, in that order and by name.
---@field se table Their standard errors, likewise.
---@field rate_ratios? Rows As a fit has them, but at `level`.
---@field parameters table The field's `sigma2`, `kappa` and `range`, which is 1 / kappa; and the gamma effects'
---  `shape_stretch` and `shape_junction`. With `period`, also the drift's `correlation` from one to the next.
---@field forecast? Array With `period`: the events to expect in the next one.
---@field periods? Rows Then also each period's `events` and effect: its rate over the mean, with an interval.
---@field maps? Atlas And the expected events for each unit of length, period by period.
---@field converged boolean False if the search did not settle.
---@field warnings string[] All that was said against it.
local Risk = api.class("Risk")

contract.stands_for("Risk", "Field", "intensity")

-- `parts` is all that is saved; see SavedRisk.
function risk.new(parts)
    local P, posterior = parts.partition, api.merge(parts.posterior)
    local parameters = api.pick(posterior, { "sigma2", "range" })
    parameters.kappa = posterior.range and 1 / posterior.range
    parameters.correlation = parts.drift and parts.drift.correlation
    local group, kinds = model.groups(P)
    for g, kind in ipairs(kinds) do
        parameters["shape_" .. kind] = posterior.shapes[g]
    end
    posterior.group = group
    local given = api.pick(parts, { "level", "trend", "terms", "rate_ratios", "converged", "warnings" })
    return api.new(Risk, api.merge(given, {
        partition = P, network = P.network, count = posterior.count, expected = core.risk.mean(posterior),
        severity = parts.severity and parts.severity.mean, parameters = format.record(parameters),
        coefficients = trend.by_term(parts.terms, parts.coefficients), se = trend.by_term(parts.terms, parts.se),
        _parts = parts, _posterior = posterior, _severity = parts.severity, _names = parts.names,
        _network = parts.network, _drift = parts.drift,
    }))
end

function Risk._lazy.lower(self)
    return core.risk.quantile(self._posterior, (1 - self.level) / 2)
end

function Risk._lazy.upper(self)
    return core.risk.quantile(self._posterior, (1 + self.level) / 2)
end

function Risk._lazy.intensity(self)
    return self.partition:field(self.expected / self.partition.length, "intensity")
end

function Risk._lazy.forecast(self)
    return self._drift and drift.forecast(self._drift, self.expected)
end

function Risk._lazy.periods(self)
    return self._drift and drift.effects(self._drift, self.level)
end

function Risk._lazy.maps(self)
    return self._drift and drift.maps(self._drift, self.partition, self.expected)
end

---@class RankingOptions: SeedOptions
---@field n? count How many rows; by default 20.
---@field by? "expected"|"excess"|"rate"|"weighted"|"forecast" The expected events; those less the trend; those over
---  exposure and length, in km or miles; those times their severity; or those of the next period. By default "weighted"
---  if the fit has weights, and else "expected".
---@field kind? "junction"|"stretch" Ranks only these.

---Ranks the parts. `lower` and `upper` are of what they are ranked by, and `probability` is that of truly being among
---the top n, from a thousand joint draws.
---```lua
---print(lc.estimate.risk(lc.data.chicago()):rank { n = 5, by = "excess", seed = 1 })
---```
---@param options? RankingOptions
---@return Rows
function Risk:rank(options)
    return places.rank(self, options)
end

---@class HotspotOptions
---@field ratio? positive A part is hot if its true mean is over this many times its trend; by default 2.
---@field fdr? fraction The false discovery rate; by default 0.1.

---Finds the hotspots: connected parts that are probably hot. On average at most `fdr` of those parts are not hot, and
---at most `fdr` of the hotspots have no hot part. Each row has the `probability` of its surest part, and the place of
---its greatest excess.
---```lua
---print(lc.estimate.risk(lc.data.chicago()):hotspots { ratio = 1.5, fdr = 0.2 })
---```
---@param options? HotspotOptions
---@return Rows
function Risk:hotspots(options)
    return places.hotspots(self, options)
end

---@class ChangeOptions
---@field ratio? positive A part has changed if its share of all events has grown or shrunk by over this factor, from
---  the first period to the last; by default 1.2.
---@field fdr? fraction The false discovery rate, in each direction; by default 0.1.

---Finds the places that are getting worse or better than the network as a whole, in a fit with `period`. Each row is a
---set of connected parts that hold ten events or more, with the `change` of its share by a straight line through the
---periods.
---```lua
---local X = lc.data.chicago():with { time = function() return 730 * math.random() end }
---print(lc.estimate.risk(X, { period = "year" }):changes())
---```
---@param options? ChangeOptions
---@return Rows
function Risk:changes(options)
    return places.changes(self, options)
end

---@class CorridorOptions
---@field share? fraction The share of the network's length that they may take; by default 0.05.
---@field length? nonnegative The shortest run along a street that is taken on its own; by default four stretches.
---@field by? "expected"|"weighted" What they are to hold; by default as for `Risk:rank`.

---Finds the corridors that hold the most events on a share of the length, as for a high injury network. They follow
---streets straight through junctions, and those that meet make one row.
---```lua
---print(lc.estimate.risk(lc.data.chicago()):corridors { share = 0.1 })
---```
---@param options? CorridorOptions
---@return Rows
function Risk:corridors(options)
    return places.corridors(self, options)
end

---Gives a map of the Pearson residuals: how many standard deviations each part's count lies above the mean that the
---trend and the field give it.
---```lua
---lc.plot(lc.estimate.risk(lc.data.chicago()):residuals(), "residuals.png")
---```
---@return Field
function Risk:residuals()
    local map = self.partition:field(residuals.pearson(self))
    return field.new(map.sites, map.value, { name = "Pearson residual", _signed = true })
end

---@class CureOptions
---@field by? string|Field|function A numeric attribute, a field or a function of a place; by default the trend.

---Adds up the events less the fitted means in the order of a covariate, for a CURE plot. A long rise or fall that
---leaves the band shows that the map is off in that range of it. The field makes up for whatever changes smoothly
---along the streets, so to judge the trend's form alone, as in a safety performance function, fit with `field = false`.
---```lua
---lc.plot(lc.estimate.risk(lc.data.chicago()):cure { by = function(place) return place.y end }, "cure.png")
---```
---@param options? CureOptions
---@return Rows
function Risk:cure(options)
    return residuals.cure(self, options.by)
end

-- The least share of the length that holds half of the expected events.
local function length_of_half(self)
    local length = self.partition.length
    local order = core.array.order(-self.expected / length)
    local held = core.array.running_sum(self.expected:take(order))
    local n = #held:_with("<", held[#held] / 2):_which() + 1
    return core.array.slice(length:take(order), 1, n):sum() / self.network.length
end

local function describe_differences(self)
    local parameters, differences = self.parameters, {}
    for _, kind in ipairs { { "stretch", "stretches" }, { "junction", "junctions" } } do
        local shape = parameters["shape_" .. kind[1]]
        if shape then
            table.insert(differences, ("%s by %.0f%%"):format(kind[2], 100 / math.sqrt(shape)))
        end
    end
    local own = "alike parts differ on their own: " .. table.concat(differences, ", ")
    if not parameters.range then
        return "  " .. own
    end
    return ("  risk is shared with neighbours over a range of %s (sigma2 = %s)\n  beyond that, %s"):format(
        format.length(parameters.range, self.network.unit), format.number(parameters.sigma2, 3), own)
end

function Risk:_describe()
    local per, unit = units.of_rates(self.network)
    local lines = {
        ("risk from %s on %s"):format(format.count(self.count:sum(), "event"), self.partition:_summary()),
        ("  %s per %s on average; half of the expected events lie on %s%% of the length"):format(
            format.number(per * self.count:sum() / self.network.length, 3), unit,
            format.number(100 * length_of_half(self), 2)),
        describe_differences(self),
    }
    if self._drift then
        table.insert(lines, drift.describe(self._drift, self.network.unit))
    end
    if self.rate_ratios then
        table.insert(lines, ratios.describe(self.rate_ratios, self.level))
    end
    for _, warning in ipairs(self.warnings) do
        table.insert(lines, "  warning: " .. warning)
    end
    return table.concat(lines, "\n")
end

return risk
