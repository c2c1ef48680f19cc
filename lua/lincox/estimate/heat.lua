-- Fields that are kernel densities.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"

local heat = {
    STEPS = 128, -- in time, which keep the peak of a kernel right to 0.3%
}

-- `kernel` holds the `places` of the events and any `weights`; `state` is as for field.new, with the bandwidth.
function heat.field(sites, values, kernel, state)
    function kernel.leave_one_out(density)
        local own = core.intensity.heat("own",
            api.merge(kernel, { grid = sites._grid, bandwidth = density.bandwidth, steps = heat.STEPS }))
        return (core.grid.values_at(sites._grid, values, kernel.places, true) - own):_with("max", 0)
    end
    return field.new(sites, values, api.merge(state, { _smooth = true, _kernel = kernel }))
end

return heat
