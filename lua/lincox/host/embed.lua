-- The Lua half of the C interface; see src/host/library.c.
local lc = require "lincox.init"
local api = require "lincox.internal.api"
local assemble = require "lincox.network.assemble"
local contract = require "lincox.internal.contract"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"

local embed = {}

local function evaluate(code, name)
    local chunk, problem = load(code, name, "t")
    if not chunk then
        error(problem, 0)
    end
    return chunk()
end

local function value_of(expression)
    return (evaluate("return " .. expression, "=expression"))
end

local function points_of(matrix)
    local points = { x = matrix:column(1), y = matrix:column(2) }
    if matrix.ncols == 3 then
        points.z = matrix:column(3)
    end
    return points
end

function embed.run(code)
    evaluate(code, "=code")
end

function embed.set(name, value)
    _G[name] = value
end

function embed.network(name)
    return contract.check(_G[name], "Network", "the global " .. name)
end

function embed.set_network(name, vertices, edges)
    if vertices:flatten():_finite():min() == 0 then
        report.fail("a vertex has a coordinate that is not finite")
    end
    local drawing = api.merge(points_of(vertices), { from = edges:column(1), to = edges:column(2),
        attributes = frame.new() })
    _G[name] = assemble.network(drawing, {})
end

function embed.set_events(name, net, coordinates)
    _G[name] = net:points(points_of(coordinates))
end

function embed.get_number(expression)
    local value = value_of(expression)
    if type(value) == "number" then
        return value
    end
    return contract.check(value, "number|boolean", expression) and 1 or 0
end

function embed.get_array(expression)
    return contract.check(value_of(expression), "Matrix|numbers", expression)
end

function embed.get_string(expression)
    return tostring(value_of(expression))
end

function embed.on_warning(_, handler)
    lc.on_warning(handler)
end

return embed
