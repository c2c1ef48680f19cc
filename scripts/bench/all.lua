-- `make bench`. Every ratio compares two things measured in this one run.
local lc = require "lincox"

package.path = arg[0]:match("(.*)/") .. "/?.lua;" .. package.path
lc.quiet(true)

local SECTIONS = { "chicago", "snapping", "samplers", "large", "defaults", "risk", "neurons" }

print(("lincox %s, %d threads"):format(lc.version, lc.threads()))
for _, section in ipairs(arg[1] and arg or SECTIONS) do
    require(section)
end
