local lc = require "lincox"
local T = require "helpers"

describe("a picture", function()
    local X, folder = T.chicago, T.folder()
    local fit = lc.estimate.min_contrast(X)
    local simulation = fit.model:simulate(X.network, { seed = 1, grid = { density = 0.02 } })
    local function svg(what, options)
        lc.plot(what, folder .. "/p.svg", options)
        return T.read(folder .. "/p.svg")
    end
    -- How often the first of Okabe and Ito's blues, or their vermilion, is filled in.
    local function fills(text, colour)
        return select(2, text:gsub("fill[:=]\"?rgb%(" .. colour, ""))
    end

    it("has the format of its extension, and the size asked for", function()
        for extension, signature in pairs { png = "\137PNG", pdf = "%PDF", svg = "<?xm" } do
            lc.plot(X, folder .. "/p." .. extension, { width = 144, height = 72, dpi = 100 })
            assert.equal(signature, T.read(folder .. "/p." .. extension):sub(1, 4))
        end
        assert.same({ 200, 100, 25 }, { string.unpack(">I4I4", T.read(folder .. "/p.png"), 17) })
    end)

    it("has a marker for each event", function()
        assert.equal(#X, fills(svg(X, { mark = false }), "0%%, ?44"))
    end)

    it("keeps the data's curve in view when the simulations explode", function()
        local simulated = T.list(39, function(i) return { 1, 0.9, i / 40, 1e4 * i } end)
        local panel = require "lincox.plot.charts".envelope(lc.envelope.rank({ 1, 0.8, 0.5, 0.4 }, simulated))[1]
        assert.is_true(panel.ylim[1] < 0.4 and panel.ylim[2] < 3)
        T.contains(panel.xlabel, "r, of 4")
    end)

    it("marks each excursion from an envelope", function()
        local simulated = T.list(99, function(i) return { i, i, i, i } end)
        local test = lc.envelope.rank({ 50, 200, 300, 50 }, simulated)
        assert.equal(2, fills(svg(test, { legend = false }), "83"))
    end)

    it("can be made of every kind of object, and no two are alike", function()
        local seen = {}
        for _, what in ipairs { X.network, X, simulation, simulation.intensity, { simulation.intensity, X },
            fit, fit.curve, fit.model, fit.model.gp, { lc.summary.f(X), lc.summary.k(X) },
            { { { x = { 1, 2 }, y = { 3, 4 } } }, { X } }, T.path(1),
            T.points(T.loop(), {}), T.loop():field(3), { x = { 1, 2 }, y = { 0 / 0, 1 / 0 } } } do
            local text = svg(what):gsub("surface%d+", "")
            assert.is_nil(seen[text])
            seen[text] = true
        end
    end)

    it("keeps users' text out of the markup", function()
        assert.is_nil(svg(X, { title = "<script>&\255" }):find("<script"))
    end)

    it("is refused with the reason", function()
        T.fails(".png, .svg or .pdf", lc.plot, X, folder .. "/p.jpg")
        T.fails("No such file", lc.plot, X, folder .. "/missing/p.png")
        T.fails("cannot plot 3", lc.plot, 3, folder .. "/p.png")
        T.fails("a side of a picture", lc.plot, X, folder .. "/p.png", { dpi = 1e6 })
    end)
end)
