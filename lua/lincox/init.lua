-- The library, and the settings of a script.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"

local lc = api.module("lc")
lc.version = core.version

local arrays = require "lincox.array.make"
lc.array, lc.linspace, lc.matrix = require "lincox.array", arrays.linspace, arrays.matrix
local dates = require "lincox.time.dates"
lc.days, lc.date = dates.days, dates.date
lc.network = require "lincox.network"
lc.data = require "lincox.data"
lc.replicates = require "lincox.replicates"
lc.gp = require "lincox.gp"
lc.cox = require "lincox.cox"
lc.repulsive = require "lincox.repulsive"
lc.summary = require "lincox.summary"
lc.estimate = require "lincox.estimate"
lc.envelope = require "lincox.envelope"
lc.study = require "lincox.study"
lc.help = require "lincox.help"
lc.plot = require "lincox.plot"
lc.read = require "lincox.read"
lc.write = require "lincox.write"

---Sets the seed of the script's stream, from which random calls draw if they name no seed. It also
---seeds `math.random`. Without it, or `--seed`, the stream starts from entropy.
---```lua
---lc.seed(1)
---print(lc.cox.poisson { rho = 5 }:simulate(lc.data.simplenet()).seed)
---```
---@param seed? integer Leave it out to ask only.
---@return integer # The seed in force.
function lc.seed(seed)
    if seed then
        seeds.restart(seed)
        math.randomseed(seed)
    end
    return seeds.current()
end

---Sets how many threads the heavy loops use; at first, one for each core. Results do not depend
---on it.
---```lua
---print(lc.threads())
---```
---@param n? count Leave it out to ask only.
---@return integer # The number in force.
function lc.threads(n)
    return core.runtime.threads(n)
end

---Silences progress bars, word of calls that will take over a minute, notes and warnings, as `--quiet` does.
---```lua
---local was = lc.quiet()
---lc.quiet(true)
---lc.quiet(was)
---```
---@param on? boolean Leave it out to ask only.
---@return boolean # The setting in force.
function lc.quiet(on)
    if on ~= nil then
        report.quiet = on
        core.runtime.show_progress(not on)
    end
    return report.quiet
end

---Sends warnings and notes to a function in place of stderr. One that calls `error` makes them fatal.
---```lua
---local before = lc.on_warning(function(message, kind) print(kind, message) end)
---lc.on_warning(before)
---```
---@param handler? function Gets the message and "warning" or "note". Leave it out for stderr.
---@return function? # The handler before.
function lc.on_warning(handler)
    local before = report.handler
    report.handler = handler
    return before
end

---Gives seconds on the wall clock, from an arbitrary start. `os.clock` adds up all threads instead.
---```lua
---local start = lc.clock()
---print(lc.clock() - start)
---```
---@return number
function lc.clock()
    return core.runtime.clock()
end

---Makes a folder and those above it, unless they exist.
---```lua
---lc.plot(lc.data.simplenet(), lc.folder("figures") .. "/network.svg")
---```
---@param path path The folder.
---@return string # The same path.
function lc.folder(path)
    core.system.make_folder(path)
    return path
end

lc.quiet(false)
return lc
