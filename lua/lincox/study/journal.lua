-- A study's folder; docs/formats.md describes it. Each process appends to a file of its own, so no two
-- ever write to the same place and no lock is needed, on any file system.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local design = require "lincox.study.design"
local report = require "lincox.internal.report"
local store = require "lincox.store"

local journal = {}

local FORMAT, VERSION = "lincox-study", 1
local SYNC_EVERY = 1 -- seconds; a killed process loses nothing, and a dead machine at most this

local function read_file(path)
    local file <close>, problem = io.open(path, "rb")
    local text = file and file:read("a") or report.fail("cannot read %s", problem or path)
    return (text:gsub("^\u{FEFF}", "")) -- an editor may have added a byte-order mark
end

local function check_header(header, path, seed)
    if header.format ~= FORMAT then
        report.fail("%s belongs to no lincox study; use another dir", path)
    elseif type(header.version) ~= "number" or type(header.seed) ~= "number" then
        report.fail("%s is damaged: its version and its seed must be numbers", path)
    elseif header.version ~= VERSION then
        report.fail("%s has format version %s, and this lincox reads version %d; upgrade lincox", path,
            header.version, VERSION)
    elseif header.seed ~= seed then
        report.fail("the study in %s has the seed %s, not %d; use that seed, or another dir", path, header.seed, seed)
    end
end

function journal.read_json(path)
    return core.system.kind(path) and (core.json.decode(read_file(path)) or report.fail("%s is not JSON in UTF-8",
        path))
end

function journal.write_json(path, value)
    core.system.replace(path, core.json.encode(value, true) .. "\n")
end

-- Makes the folder, or checks that it is this study's.
function journal.open_folder(dir, seed)
    local manifest = journal.read_json(dir .. "/manifest.json")
    if manifest then
        check_header(manifest, dir, seed)
    end
    core.system.make_folder(dir .. "/results")
end

-- `revisions` are those behind the results so far.
function journal.write_manifest(dir, seed, current, revisions)
    local earlier, seen, latest = {}, {}, api.merge(current, { inputs = api.merge(current.inputs) })
    for _, revision in ipairs(revisions) do
        local text = core.json.encode(api.merge(revision, { changes = false }))
        if not revision.changes[1] then
            latest.inputs = api.merge(revision.inputs, latest.inputs)
        elseif not seen[text] then
            seen[text], earlier[#earlier + 1] = true, revision
        end
    end
    journal.write_json(dir .. "/manifest.json",
        api.merge(latest, { format = FORMAT, version = VERSION, seed = seed, earlier = earlier }))
end

local function add_record(record, revision, records)
    if record.input then
        revision.inputs[record.input] = record.sha256
        return
    end
    for name, value in pairs(record.values or {}) do
        if type(value) == "table" then
            record.values[name] = store.named_number(value.number)
        end
    end
    record.replicate, record.seed = math.tointeger(record.replicate), math.tointeger(record.seed)
    record.key, record.revision = design.cell_key(record.cell) .. "|" .. record.replicate, revision
    records[#records + 1] = record
end

-- All records, oldest file first, each with its `key` and `revision`; and the revisions. A last line with no
-- end was torn, or is being written, and is passed over.
function journal.read(dir, seed)
    local names, records, revisions = core.process.list(dir .. "/results"), {}, {}
    table.sort(names, core.table.precedes)
    for _, name in ipairs(names) do
        local path, number, revision = dir .. "/results/" .. name, 0, nil
        for line in (name:find("%.jsonl$") and read_file(path) or ""):gmatch("([^\n]*)\n") do
            number = number + 1
            local record = core.json.decode(line)
            if number == 1 and record then
                check_header(record, path, seed)
                revision, revisions[#revisions + 1] = record.revision, record.revision
            elseif line:find("%S") and not (record and revision and pcall(add_record, record, revision, records)) then
                report.warn("%s, line %d is damaged, and its task counts as not done", path, number)
            end
        end
    end
    return records, revisions
end

function journal.new_file_name()
    return ("%s-%012x.jsonl"):format(os.date("!%Y%m%dT%H%M%S"), core.system.entropy())
end

local Writer = {}
Writer.__index = Writer

function journal.writer(dir, name, seed, revision)
    local path = dir .. "/results/" .. name
    local file, problem = io.open(path, "ab")
    local writer = setmetatable({ path = path, file = file or report.fail("cannot write %s", problem), synced = 0 },
        Writer)
    writer:append { format = FORMAT, version = VERSION, seed = seed, revision = revision }
    return writer
end

function Writer:check(ok, problem)
    if not ok then
        report.fail("cannot write %s: %s; run again when there is room", self.path, problem)
    end
end

function Writer:append(record)
    for name, value in pairs(record.values or {}) do
        if type(value) == "number" and store.number_name(value) then
            record.values[name] = { number = store.number_name(value) }
        end
    end
    self:check(self.file:write(core.json.encode(record), "\n"))
    self:check(self.file:flush())
    if core.runtime.clock() > self.synced + SYNC_EVERY then
        self:check(core.process.sync(self.file))
        self.synced = core.runtime.clock()
    end
end

function Writer:__close(failure)
    local file <close> = self.file
    if not failure then
        self:check(core.process.sync(file))
    end
end

return journal
