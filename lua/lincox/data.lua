-- The example data.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local network = require "lincox.network"

local data = api.module("data")

---Gives the folder that holds an example's files.
---```lua
---print(lc.data.path("chicago"))
---```
---@param name "chicago"|"dendrite"|"neurons"|"simplenet"|"town" The example.
---@return string
function data.path(name)
    return core.home .. "/data/" .. name
end

local function pattern(name, unit)
    return network.read(data.path(name), { unit = unit }):read_points(data.path(name) .. "/points.csv")
end

---Gives 116 crimes on streets near the University of Chicago, in feet, with the type in `mark`.
---From the Chicago Weekly News, 2002, digitised by Adrian Baddeley; see Ang, Baddeley and Nair (2012).
---```lua
---print(lc.data.chicago())
---```
---@return Pattern
function data.chicago()
    return pattern("chicago", "feet")
end

---Gives 566 spines on a dendrite, in microns, with the type in `mark`. From the Kosik Lab, UC Santa
---Barbara; see Jammalamadaka and others (2013).
---```lua
---print(lc.data.dendrite())
---```
---@return Pattern
function data.dendrite()
    return pattern("dendrite", "microns")
end

---Gives Adrian Baddeley's network of ten segments.
---```lua
---print(lc.data.simplenet())
---```
---@return Network
function data.simplenet()
    return network.read(data.path("simplenet"))
end

return data
