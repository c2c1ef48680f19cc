local lc = require "lincox"
local report = require "lincox.internal.report"
local T = require "helpers"

describe("a status", function()
    it("comes from C as itself", function()
        local apart = T.points(T.path(100), { 1, 0.1, 1, 0.9 })
        assert.equal("no_convergence", (report.attempt(lc.estimate.palm_likelihood, apart, { rmax = 1 })))
        assert.equal("limit", (report.attempt(apart.network.grid, apart.network, { spacing = 1e-9 })))
        assert.equal("io", (report.attempt(lc.write, apart, T.folder() .. "/no/such/folder.csv")))
        assert.same({ "ok", 1, 0.5 }, { report.attempt(math.modf, 1.5) })
    end)

    it("is not told from the text of an error, nor left over from an earlier one", function()
        assert.equal("invalid", (report.attempt(error, "my work was interrupted")))
        assert.equal("invalid", (report.attempt(function()
            pcall(T.path(1).grid, T.path(1), { spacing = 1e-9 })
            error("something else")
        end)))
    end)

    it("lets a study record a task that only speaks of being interrupted", function()
        local rows = lc.study.run { dir = T.folder() .. "/study", seed = 1, replicates = 2, jobs = 1,
            task = function() error("the download was interrupted") end }
        assert.equal(2, rows.failed)
    end)

    it("stops a study at Ctrl-C, even if the task rewords the error", function()
        local script = T.file("study.lua", [[
            local lc = require "lincox"
            lc.study.run { dir = "study", seed = 1, replicates = 2, jobs = 1, task = function()
                local _, problem = pcall(function()
                    io.popen("sleep 0.1; kill -INT $PPID")
                    for _ = 1, 1e10 do end
                end)
                error("gave up: " .. #problem)
            end }
            print("went on")]])
        local output, status = T.lincox("study.lua", script:match("(.*)/"))
        assert.equal(130, status, output)
        assert.is_nil(output:find("went on"))
    end)
end)
