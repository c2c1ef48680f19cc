-- The class of before-and-after results.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local rows = require "lincox.rows"

local effect = {}

---What a treatment did to the events at some places.
---@class Effect
---@field ratio number The events after it, over those to expect without it. Below 1 is a benefit.
---@field lower number The lower end of its interval.
---@field upper number The upper end.
---@field level number The probability of that interval.
---@field naive number The plain ratio of the rates after and before, which credits the treatment with the general trend
---  and with regression to the mean.
---@field before integer The events on the treated parts before their dates.
---@field after integer Those from then on.
---@field expected number How many to expect from then on, had nothing been done.
---@field places Rows Those three for each treated part, with its date. It can be mapped.
local Effect = api.class("Effect")

-- `parts` is all that is saved; see SavedEffect. The expected events have a gamma distribution, and the later ones are
-- Poisson around a multiple of them, which with Jeffreys' prior has an F distribution.
function effect.new(parts)
    local after, expected = parts.after:sum(), parts.expected:sum()
    local function quantile(p)
        return (after + 0.5) / expected * core.risk.f_quantile(p, 2 * after + 1, 2 / parts.doubt)
    end
    return api.new(Effect, { ratio = after / expected, lower = after > 0 and quantile((1 - parts.level) / 2) or 0,
        upper = quantile((1 + parts.level) / 2), level = parts.level, naive = after / parts.unadjusted,
        before = math.tointeger(parts.before:sum()), after = math.tointeger(after), expected = expected,
            _parts = parts })
end

function Effect._lazy.places(self)
    local own, list = self._parts, {}
    local f = own.partition:_identities(own.parts)
    frame.add(f, "date", frame.text(core.date.format(own.dates, 3), #own.parts))
    frame.extend(f, frame.of(own, { "before", "after", "expected" }))
    for k, part in ipairs(own.parts) do
        list[k] = core.array.from { part }
    end
    local numbered = frame.add(frame.new(), "rank", core.array.range(1, #list, #list))
    return rows.new(frame.extend(frame.extend(numbered, f), own.partition:_whereabouts(own.parts)), #list,
        { parts = list, heading = "the treated places", _view = { kind = "parts", partition = own.partition } })
end

function Effect:_describe()
    local verdict = self.upper < 1 and "fewer events" or self.lower > 1 and "more events" or "no clear change"
    return ("effect of the treatment on %s: %s\n  ratio %.2f, with a %g%% interval from %.2f to %.2f\n"
        .. "  %s before and %s after, where %s were to be expected without it\n"
        .. "  the naive ratio, %.2f, also counts the general trend and regression to the mean"):format(
        format.count(#self._parts.parts, "part"), verdict, self.ratio, 100 * self.level, self.lower, self.upper,
        format.count(self.before, "event"), format.number(self.after), format.number(self.expected), self.naive)
end

return effect
