local lc = require "lincox"
local T = require "helpers"

describe("an array", function()
    local a = lc.array { 4, 1, 3, 2 }

    it("is indexed from 1 and walked by ipairs", function()
        local seen = {}
        for i, x in ipairs(a) do
            seen[i] = x
        end
        assert.same({ 4, 1, 3, 2 }, seen)
        assert.same(seen, a:totable())
        assert.is_nil(a[0])
        assert.is_nil(a[1.5])
    end)

    it("has R's summaries", function()
        assert.same({ 10, 2.5, 1, 4, 1.75 }, { a:sum(), a:mean(), a:min(), a:max(), a:quantile(0.25) })
        T.close(a:sd(), math.sqrt(5 / 3))
    end)

    it("does not hide NaN or emptiness in a summary", function()
        for _, odd in ipairs { lc.array { 1, 0 / 0 }, lc.array {} } do
            T.close({ odd:min(), odd:max(), odd:mean(), odd:quantile(0.5) }, { 0 / 0, 0 / 0, 0 / 0, 0 / 0 })
        end
    end)

    it("does arithmetic with numbers, arrays and lists", function()
        T.close(-(2 * a + { 1, 1, 1, 1 }) / a ^ 2, { -9 / 16, -3, -7 / 9, -5 / 4 })
        T.fails("differ in size", function() return a + { 1 } end)
    end)

    it("cannot be changed", function()
        T.fails("does not change", function() a[1] = 0 end)
    end)

    it("can be evenly spaced, with exact ends", function()
        assert.same({ 0.1, 0.7 }, { lc.linspace(0.1, 0.7, 7)[1], lc.linspace(0.1, 0.7, 7)[7] })
        T.fails("limit", lc.linspace, 0, 1, 1e9)
    end)
end)

describe("a matrix", function()
    it("gives entries, rows and columns", function()
        local m = lc.matrix { { 1, 2, 3 }, { 4, 5, 6 } }
        assert.same({ 2, 3, 4 }, { m.nrows, m.ncols, m:get(2, 1) })
        assert.same({ 3, 6 }, m:column(3):totable())
        assert.same({ { 2, 4, 6 }, { 8, 10, 12 } }, (m * 2):totable())
        T.fails("i must be from 1 to 2", m.get, m, 3, 1)
        T.fails("row 2 has 1", lc.matrix, { { 1, 2 }, { 3 } })
    end)
end)
