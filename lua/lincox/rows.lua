-- Small tables of results.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local filters = require "lincox.internal.filters"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local items = require "lincox.internal.items"
local report = require "lincox.internal.report"

local rows = {}

---A table of results. `#rows` is its length and `rows[i]` a row, by column name.
---@class Rows
---@field columns string[] The names of its columns.
---@field heading? string What it shows, if it is a curve, or comes from a risk fit or a validation. Such a table can be
---  plotted.
---@field parts? table For a ranking, hotspots or corridors: an array of the numbers of each row's parts. Such a table
---  can be written to a GIS file.
---@field failed? integer For a study, how many tasks failed; their rows have an `error`.
---@field stale? integer For a study, how many results came before a change to its script or files.
local Rows = api.class("Rows")

local MOST_PRINTED = 60

-- The state may hold a `_view` for plots, with its `kind` and what that needs.
function rows.new(f, n, state)
    return api.new(Rows, api.merge(state or {}, { _frame = f, _n = n, columns = { table.unpack(f) } }))
end

-- From a list of rows, with the given columns in order.
function rows.from_list(list, names, state)
    local f = frame.new()
    for _, name in ipairs(names) do
        local values = {}
        for i, row in ipairs(list) do
            values[i] = row[name]
        end
        frame.add(f, name, frame.column(values, #list))
    end
    return rows.new(f, #list, state)
end

-- A curve against x, from its `value`, `lower` and `upper`. A plot has the heading on its y axis.
function rows.curve(x_name, x, y_name, band, heading)
    local f = frame.add(frame.add(frame.new(), x_name, x), y_name, band.value)
    return rows.new(frame.extend(f, frame.of(band, { "lower", "upper" })), #x,
        { heading = heading, _view = { kind = "curve" } })
end

local function row_maker(t)
    return items.maker(t._frame, #t, {})
end

function Rows:_item(i)
    return (items.of(self, row_maker)(i))
end

function Rows:_take(indices)
    local state = { _factors = self._factors, _view = self._view }
    if self.parts then
        state.parts = {}
        for k, i in ipairs(indices) do
            state.parts[k] = self.parts[i]
        end
    end
    return rows.new(frame.take(self._frame, indices), #indices, state)
end

-- For a table of parts: the row of each part of the partition, or 0.
function Rows:_row_of_part()
    local numbers = {}
    for k, parts in ipairs(self.parts) do
        numbers[k] = parts * 0 + k
    end
    return core.array.sum_by(core.array.join(numbers), core.array.join(self.parts), #self._view.partition)
end

---Gives one column: an array if it is numeric, and else a list.
---```lua
---print(lc.read(lc.data.path("chicago") .. "/points.csv"):column("tp"))
---```
---@param name string Its name.
---@return Array|table
function Rows:column(name)
    return frame.export((frame.get(self._frame, name, "column")))
end

---Keeps the rows that pass a filter.
---```lua
---print(lc.read(lc.data.path("chicago") .. "/points.csv"):where { mark = "robbery" })
---```
---@param filter table|function As `Pattern:where` takes.
---@return Rows
function Rows:where(filter)
    return self:_take(filters.rows(self._frame, #self, filter, items.of(self, row_maker), "column"))
end

---Divides the rows by the values of some columns, in the order in which those first appear.
---```lua
---for _, group in ipairs(lc.read(lc.data.path("chicago") .. "/points.csv"):group { "mark" }) do
---    print(group.key.mark, #group.rows)
---end
---```
---@param by string[] The columns.
---@return table[] # For each group its `key`, with those values by name, and its `rows`.
function Rows:group(by)
    local columns, groups, known = {}, {}, {}
    for k, name in ipairs(by) do
        columns[k] = frame.get(self._frame, name, "column")
    end
    for i = 1, #self do
        local key, text = {}, {}
        for k, name in ipairs(by) do
            key[name] = frame.value(columns[k], i)
            text[k] = ("%q"):format(key[name])
        end
        text = table.concat(text, ",")
        if not known[text] then
            known[text] = { key = key, rows = {} }
            groups[#groups + 1] = known[text]
        end
        table.insert(known[text].rows, i)
    end
    for _, group in ipairs(groups) do
        group.rows = self:_take(core.array.from(group.rows))
    end
    return groups
end

-- The values that are there, with true and false as 1 and 0; nil for a column of text.
local function numbers_of(column)
    column = frame.as_numbers(column)
    return column and column:take(column:_with("==", column):_which())
end

-- Each gives an estimate and its Monte Carlo standard error.
local STATISTICS = {}

function STATISTICS.mean(x)
    return x:mean(), x:sd() / math.sqrt(#x)
end

-- The rank of the true median has a standard deviation of sqrt(n) / 2.
function STATISTICS.median(x)
    local spread = math.min(1 / math.sqrt(#x), 0.5)
    return x:quantile(0.5), #x > 1 and (x:quantile(0.5 + spread) - x:quantile(0.5 - spread)) / 4 or 0 / 0
end

---@class SummarizeOptions
---@field by? string[] The columns to group by; by default a study's factors.
---@field values? string[] The columns to summarize; by default all others that hold numbers or booleans.
---@field statistic? "mean"|"median" By default the mean, which for booleans is the share that are true.

---Gives a row for each group: its size `n`, and for each value its mean (or median) and, as `<name>_se`, the
---Monte Carlo standard error of that. Missing values are left out; a study's failed tasks are counted in `failed`.
---```lua
---print(lc.read(lc.data.path("chicago") .. "/points.csv"):summarize { by = { "mark" }, values = { "y" } })
---```
---@param options? SummarizeOptions
---@return Rows
function Rows:summarize(options)
    local by, values = options.by or self._factors or {}, options.values or {}
    local skipped = self._factors and { replicate = true, seed = true } or {}
    for _, list in ipairs { by, self._factors } do
        for _, name in ipairs(list) do
            skipped[name] = true
        end
    end
    for _, name in ipairs(options.values and {} or self._frame) do
        values[#values + 1] = not skipped[name] and numbers_of(self._frame.columns[name]) and name or nil
    end

    local f, groups = frame.new(), self:group(by)
    local function add(name, of_group)
        local column = {}
        for k, group in ipairs(groups) do
            column[k] = of_group(group)
        end
        frame.add(f, name, frame.column(column, #groups))
    end
    for _, name in ipairs(by) do
        add(name, function(group) return group.key[name] end)
    end
    add("n", function(group) return #group.rows end)
    if self._factors and self._frame.columns.error then
        add("failed", function(group) return #group.rows:where { error = function() return true end } end)
    end
    for _, name in ipairs(values) do
        for part, suffix in ipairs { "", "_se" } do
            add(name .. suffix, function(group)
                local x = numbers_of(frame.get(group.rows._frame, name, "column"))
                    or report.fail("column %s holds text, which cannot be summarized", name)
                return (select(part, STATISTICS[options.statistic or "mean"](x)))
            end)
        end
    end
    return rows.new(f, #groups)
end

local function shown_value(self, name, value)
    if value == nil then
        return "-"
    elseif self.parts and (name == "lon" or name == "lat") then
        return ("%.5f"):format(value) -- to a metre
    end
    return value
end

function Rows:_describe()
    local shown = #self <= MOST_PRINTED and #self or MOST_PRINTED // 3
    local cells, is_curve = { self.columns }, self._view and self._view.kind == "curve" -- shown from end to end
    for i = 1, shown do
        local row = is_curve and 1 + (i - 1) * (#self - 1) // math.max(shown - 1, 1) or i
        cells[i + 1] = {}
        for j, name in ipairs(self._frame) do
            cells[i + 1][j] = shown_value(self, name, frame.value(self._frame.columns[name], row))
        end
    end
    local text = format.columns(cells)
    if shown < #self then
        text = text .. ("\n... %s in all"):format(format.count(#self, "row"))
    end
    if (self.stale or 0) > 0 then
        text = text .. ("\n%d came before a change to the study"):format(self.stale)
    end
    if self.heading then
        return self.heading .. (#self > 0 and "\n" .. format.indent(text) or "")
    end
    return text
end

return rows
