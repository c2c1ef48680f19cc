local lc = require "lincox"
local T = require "helpers"

describe("a study script", function()
    local function run(folder, flags, environment)
        return T.shell(("%s %s %s tests/study.lua %s"):format(environment or "", T.quote(T.PROGRAM), flags,
            T.quote(folder)))
    end
    local function tasks_run(...)
        return select(2, run(...):gsub("ran on", ""))
    end
    local function csv(folder)
        return T.read(folder .. "/rows.csv")
    end
    local reference = T.folder()
    run(reference, "--jobs 1")
    local expected = csv(reference)

    it("gives the same CSV with two jobs", function()
        local folder = T.folder()
        assert.same({ "", 0 }, { run(folder, "--jobs 2") })
        assert.equal(expected, csv(folder))
        assert.equal("2\n", (T.shell("ls " .. T.quote(folder .. "/results") .. " | wc -l")))
    end)

    it("gives the same CSV from three shards, once the last is done", function()
        local folder = T.folder()
        T.contains(run(folder, "--shard 3/3"), "16 tasks are outstanding in shards 1,2")
        run(folder, "--shard 1/3")
        assert.is_nil(io.open(folder .. "/rows.csv"))
        run(folder, "--shard 2/3")
        assert.equal(expected, csv(folder))
    end)

    for jobs = 1, 2 do
        it(("gives the same CSV after SIGKILL and a torn line, with %d jobs"):format(jobs), function()
            local folder, seed = T.folder(), lc.read(reference .. "/rows.csv")[15].seed
            assert.equal(137, select(2, run(folder, "--jobs " .. jobs, "DIE_AT=" .. seed)))
            T.shell(("for f in %s/results/*; do truncate -s -9 $f; done"):format(T.quote(folder)))
            local resumed = tasks_run(folder, "--jobs 2", "TRACE=1")
            assert.is_true(jobs == 1 and resumed == 11 or jobs == 2 and resumed < 24)
            assert.equal(expected, csv(folder))
            assert.equal(0, tasks_run(folder, "", "TRACE=1"))
        end)
    end

    it("takes more replicates later, and keeps the earlier rows", function()
        local folder = T.folder()
        run(folder, "", "REPLICATES=2")
        assert.equal(16, tasks_run(folder, "", "TRACE=1"))
        assert.equal(expected, csv(folder))
    end)

    it("finds its shard and its CPUs in Slurm's variables, also when resubmitted", function()
        local folder = T.folder()
        local function array(index, first, last, step, count)
            return run(folder, "", ("TRACE=1 SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=1 SLURM_ARRAY_TASK_ID=%d "
                .. "SLURM_ARRAY_TASK_MIN=%d SLURM_ARRAY_TASK_MAX=%d SLURM_ARRAY_TASK_STEP=%d SLURM_ARRAY_TASK_COUNT=%d")
                :format(index, first, last, step, count))
        end
        T.contains(array(2, 1, 9, 1, 3), "unevenly spaced")
        T.contains(array(15, 10, 35, 5, 6), ("ran on 1\n"):rep(4) .. "lincox: note")
        T.contains(array(30, 10, 35, 5, 6), "--array=10,20,25,35")
        T.contains(array(20, 20, 20, 1, 1), "--array=10,25,35")
        for _, index in ipairs { 10, 25, 35 } do
            assert.equal(4, select(2, array(index, 10, 35, 1, 3):gsub("ran on", "")))
        end
        assert.equal(expected, csv(folder))
    end)

    it("records its seed, its versions and its files in the manifest", function()
        local manifest = T.read(reference .. "/manifest.json")
        for _, part in ipairs { '"seed": 7', '"gsl": "', '"lincox": "' .. lc.version,
            T.shell("sha256sum tests/study.lua"):match("%x+"),
            T.shell("sha256sum examples/data/simplenet/edges.csv"):match("%x+") } do
            T.contains(manifest, part)
        end
    end)

    it("reports a changed script or file even when quiet, and can redo or refuse", function()
        local folder = T.folder { ["n.csv"] = "a,b\n1,2\n" }
        local function version(value, option)
            local file <close> = io.open(folder .. "/s.lua", "w")
            file:write(([[local lc = require "lincox" print(lc.study.run { dir = "d", seed = 1, replicates = 2,
                on_change = os.getenv "CHANGE",
                task = function() return { v = %d * lc.read("n.csv")[1].a } end }[2].v)]])
                :format(value)):flush()
            return (T.shell(("cd %s; %s %s --quiet s.lua"):format(T.quote(folder), option and "CHANGE=" .. option or "",
                T.quote(T.PROGRAM))))
        end
        assert.equal("1\n", version(1))
        T.contains(version(2), "2 results in d came before a change to the script, and are kept")
        T.contains(version(2, "refuse"), "use another dir")
        assert.equal("2\n", version(2, "redo"))
        assert.equal("2\n", version(2))
        T.shell("echo 3,4 >> " .. T.quote(folder .. "/n.csv"))
        T.contains(version(2), "a change to n.csv")
    end)

    it("may hold several studies, the second built on the first", function()
        local script = T.file("s.lua", [[local lc = require "lincox"
            local function study(dir, base)
                return lc.study.run { dir = dir, seed = 1, replicates = 4,
                    task = function() return { v = base + math.random() } end }
            end
            print(study("b", study("a", math.random())[4].v + math.random())[3].v)]])
        assert.equal(T.lincox("--seed 1 --jobs 1 " .. script, T.folder()),
            (T.lincox("--seed 1 --jobs 2 " .. script, T.folder())))
    end)
end)

describe("study.run", function()
    local function run(dir, design, task, more)
        local options = { dir = dir, seed = 1, replicates = 3, design = design, task = task, jobs = 1 }
        for name, value in pairs(more or {}) do
            options[name] = value
        end
        return lc.study.run(options)
    end
    local function echo(_, seed) return { got = seed } end

    it("gives a task the seed that the manual describes, whatever else is in the design", function()
        local digest = T.shell([[printf '1|a=2;b=s1:x|3' | sha256sum]])
        local rows = run(T.folder(), { b = { "y", "x" }, a = { 7, 2.0, 0.5 } }, echo)
        assert.equal(tonumber(digest:sub(1, 12), 16), rows:where { a = 2, b = "x" }[3].got)
    end)

    it("refuses another seed", function()
        local dir = T.folder()
        run(dir, {}, echo)
        T.fails("has the seed 1, not 2", run, dir, {}, echo, { seed = 2 })
    end)

    it("records a failing task with its seed, goes on, and retries when asked", function()
        local dir, broken, calls = T.folder(), true, 0
        local function task(cell)
            calls = calls + 1
            assert(not (broken and cell.a == 2), "no good")
            return { v = 0 / 0, w = -1 / 0, a = 5 }
        end
        local said, rows = T.told(run, dir, { a = { 1, 2, 3 } }, task)
        T.contains(said, "3 of 9 tasks failed; the first, with seed " .. rows[4].seed)
        T.contains(rows[4].error, "no good")
        assert.same({ -1 / 0, 5, { 0, 3, 0 } }, { rows[9].w, rows[9].result_a,
            rows:summarize():column("failed"):totable() })
        broken = false
        assert.equal(3, run(dir, { a = { 1, 2, 3 } }, task).failed)
        assert.same({ 0, 12 }, { run(dir, { a = { 1, 2, 3 } }, task, { retry = true }).failed, calls })
    end)

    it("leaves the script's own stream of seeds alone", function()
        local function next_seed() return lc.cox.poisson { rho = 1 }:simulate(T.loop()).seed end
        lc.seed(3)
        local expected = next_seed()
        lc.seed(3)
        run(T.folder(), {}, function() return { s = next_seed() } end)
        assert.equal(expected, next_seed())
    end)

    it("refuses a senseless design", function()
        T.fails("has the level 1 twice", run, T.folder(), { a = { 1, 1.0 } }, echo)
        T.fails("must be a list of levels", run, T.folder(), { a = {} }, echo)
        T.fails("cannot be called seed", run, T.folder(), { seed = { 1 } }, echo)
    end)

    it("gives rows that are summarized with their standard errors", function()
        local rows = run(T.folder(), { sd = { 1, 4 } }, function(cell)
            local z = math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
            return { z = cell.sd * z, big = z > 0 }
        end, { replicates = 2500 })
        local means, medians, z = rows:summarize(), rows:summarize { statistic = "median" },
            rows:where { sd = 4 }:column("z")
        assert.same({ "sd", "n", "big", "big_se", "z", "z_se" }, means.columns)
        T.close({ means[2].z, means[2].z_se, means[2].big_se }, { z:mean(), z:sd() / 50, 0.01 }, 0.002)
        T.close(medians[2].z_se, 1.2533 * 4 / 50, 0.4) -- itself an estimate from 100 gaps, good to 10%
    end)
end)
