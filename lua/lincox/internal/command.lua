-- Applies the options of the command line.
local lc = require "lincox"

local command = {}

local function whole_number(flags, name, least)
    local value = flags[name] and math.tointeger(tonumber(flags[name]) or 0.5)
    if flags[name] and not (value and value >= (least or value)) then
        local wanted = least and ("a whole number from %d"):format(least) or "a whole number"
        error(("--%s needs %s, got %q"):format(name, wanted, flags[name]), 0)
    end
    return value
end

-- `flags` holds the text of each long option, and `globals` for the prompt and -e.
function command.configure(flags)
    lc.seed(whole_number(flags, "seed"))
    lc.threads(whole_number(flags, "threads", 1))
    lc.quiet(flags.quiet ~= nil)
    if flags.globals then
        _G.lc, _G.help = lc, lc.help
    end
end

return command
