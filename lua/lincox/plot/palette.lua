-- Colours and markers that survive colour blindness and grey print.
local palette = {
    INK = 0x000000, FRAME = 0x555555, STREET = 0x9A9A9A, BAND = 0xCCDCEA, ALARM = 0xD55E00,
    QUIET = 0xD4D4D4, WASH = 0xECECEC, PICKED = 0x0B3C8C,
    BAND_OPACITY = 0.15, -- of a band in its curve's colour
    MARKERS = { "circle", "triangle", "square", "diamond", "plus", "cross", "wedge" },
    DASHES = { { 6, 2.5 }, { 1.3, 2 }, { 6, 2, 1.3, 2 }, { 3, 2 }, { 10, 3 } },
}

-- Okabe and Ito's set, without its yellow, which is faint on white.
local DISTINCT = { 0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000 }

-- The stops of the ramps, from low values to high. "heat" begins at a grey that is as quiet as an empty street.
-- "viridis" is Smith and van der Walt's, turned so that high values are the dark ones on white paper.
palette.RAMPS = {
    heat = { 0xD4D4D4, 0xF3CF8E, 0xF29E4C, 0xDD5B30, 0xAE1C28, 0x5C0A26 },
    blues = { 0xD4D4D4, 0xA9CBE4, 0x5C9FD0, 0x2468A8, 0x0A2A5E },
    greys = { 0xD4D4D4, 0x000000 },
    viridis = { 0xDDE318, 0x7AD151, 0x35B779, 0x21918C, 0x31688E, 0x443983, 0x440154 },
    signed = { 0x1B4F8F, 0x6BA3CF, 0xD4D4D4, 0xE58360, 0x9C1127 },
}

function palette.cycle(list, k)
    return list[(k - 1) % #list + 1]
end

function palette.distinct(k)
    return palette.cycle(DISTINCT, k)
end

-- The colour a fraction t of the way up a ramp.
function palette.ramp(t, stops)
    local position = t * (#stops - 1)
    local k = math.min(math.floor(position), #stops - 2)
    local colour = 0
    for shift = 16, 0, -8 do
        local a, b = stops[k + 1] >> shift & 255, stops[k + 2] >> shift & 255
        colour = colour << 8 | math.floor(a + (position - k) * (b - a) + 0.5)
    end
    return colour
end

return palette
