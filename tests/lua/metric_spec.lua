local T = require "helpers"

local function distances(X, metric)
    return X:distances { metric = metric }:flatten()
end

describe("distances", function()
    local X = T.chicago

    for _, metric in ipairs(T.METRICS) do
        local expected = distances(X, metric)

        it("match the reference: " .. metric, function()
            local pairs, d = T.reference("chicago_pairs"), X:distances { metric = metric }
            T.close(T.list(#pairs.i, function(k) return d:get(pairs.i[k], pairs.j[k]) end), pairs[metric], 1e-8)
            local vertices = X.network:grid { spacing = 1e9 }
            T.close(distances(vertices, metric):max(), metric == "geodesic" and 2031.62 or 675.87, 0, 0.005)
        end)

        it("do not depend on the origin or the numbering: " .. metric, function()
            for seed = 1, 3 do
                T.close(distances(T.redrawn(X, { seed = seed }), metric), expected, 1e-10)
            end
        end)

        -- Two cuts give more vertices than the table of small networks holds.
        it("do not change when segments are split: " .. metric, function()
            for _, cuts in ipairs { { 0.3 }, { 0.25, 0.6 }, { 1e-6, 0.5, 0.500001 } } do
                T.close(distances(T.redrawn(X, { cuts = cuts, seed = 4 }), metric), expected, 1e-10)
            end
        end)

        it("scale with the units: " .. metric, function()
            for _, scale in ipairs { 1e-9, 1e9 } do
                T.close(distances(T.redrawn(X, { scale = scale }), metric), expected * scale, 1e-10)
            end
        end)

        it("are infinite between components and 0 at a shared vertex: " .. metric, function()
            local d = T.points(T.two_components(), { 1, 1, 2, 0, 4, 0, 5, 0.5 }):distances { metric = metric }
            assert.same({ 0, 0, math.huge, math.huge }, d:row(1):totable())
            T.close(d:get(3, 4), 6)
        end)
    end

    it("are equal in both metrics on a tree, even one with a loop elsewhere", function()
        T.close(distances(T.dendrite, "resistance"), distances(T.dendrite, "geodesic"))
        local on_path = T.points(T.two_components(), { 4, 0.1, 4, 0.7, 5, 0.3, 5, 1 })
        T.close(distances(on_path, "resistance"), distances(on_path, "geodesic"))
    end)

    it("are never greater in the resistance metric", function()
        assert.is_true((distances(X, "geodesic") - distances(X, "resistance")):min() > -1e-9)
    end)

    it("follow the formula for a loop", function()
        local Y = T.poisson(T.loop(), 30, 1)
        local d = distances(Y, "geodesic")
        T.close(distances(Y, "resistance"), d - d ^ 2 / 4)
    end)
end)
