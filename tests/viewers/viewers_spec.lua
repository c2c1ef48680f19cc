-- Pages in Chromium and layers in QGIS: `make test-viewers`. PAGES may name further pages of risk fits to try.
local core = require "lincox.core"
local lc = require "lincox"
local T = require "helpers"

local HOSTILE = "</script><script>window.injected = true</script><img src=x onerror=alert(1)>"

local function browse(path)
    local probed = T.file("page.html", T.read(path) .. "<script>" .. T.read("tests/viewers/probe.js") .. "</script>")
    local output = T.shell(("timeout 100 chromium --headless --no-sandbox --disable-background-networking "
        .. "--host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=%s --window-size=1400,900 --enable-logging=stderr "
        .. "--dump-dom %s"):format(T.quote(T.folder()), T.quote("file://" .. probed)))
    assert.is_nil(output:match(":CONSOLE[^\n]*"))
    local seen = core.json.decode((output:match("<title>SEEN(.-)SEEN"):gsub("%%(%x%x)", function(code)
        return string.char(tonumber(code, 16))
    end)))
    assert.same({ 0, false, "20" }, { seen.requests, seen.injected, seen.sorted })
    T.contains(seen.part, "expected")
    T.contains(seen.row, "rank3")
    return seen
end

local _, crashes = T.told(function()
    local town = lc.data.path("town")
    return lc.network.read(town .. "/roads.geojson"):read_points(town .. "/crashes.csv")
end)

describe("a page", function()
    for name, X in pairs { ["in degrees"] = crashes, ["in plain coordinates"] = T.chicago } do
        it(name .. " shows a part and a row on a click, and users' text as text", function()
            local path, events = T.folder() .. "/map.html",
                X:on(X.network:with { name = HOSTILE }):with { note = HOSTILE }
            lc.plot({ lc.estimate.risk(events), events }, path, { title = HOSTILE, labels = { HOSTILE, HOSTILE } })
            local seen = browse(path)
            T.contains(seen.part, HOSTILE)
            T.contains(seen.row, HOSTILE)
        end)
    end

    for path in (os.getenv("PAGES") or ""):gmatch("%S+") do
        it("opens: " .. path, function()
            print(("# %s was drawn in %d ms"):format(path, browse(path).milliseconds))
        end)
    end
end)

describe("QGIS", function()
    it("draws a risk fit and a posterior in our colours", function()
        local folder = T.folder()
        lc.write({ risk = lc.estimate.risk(crashes), smooth = lc.estimate.laplace(T.dendrite) }, folder .. "/a.gpkg")
        for name, colours in pairs { risk = { "#d4d4d4", "#5c0a26" }, smooth = { "#f2ae62" } } do
            local output = T.shell(("QT_QPA_PLATFORM=offscreen /usr/bin/python3 tests/viewers/render.py %s %s %s")
                :format(T.quote(folder .. "/a.gpkg"), name, T.quote(folder .. "/a.png")))
            for _, colour in ipairs(colours) do
                T.contains(output, colour)
            end
        end
    end)
end)
