-- Reading dates, and what follows them.
local lc = require "lincox"
local T = require "helpers"

local net = T.path(10)
local MARCH_4, MARCH_25 = 18690, 18711 -- of 2021, in days since 1970

-- Events from the lines of some columns, with semicolons between them.
local function read(heading, lines, options)
    local text = "seg;tp;" .. heading .. "\n1;0.5;" .. table.concat(lines, "\n1;0.5;") .. "\n"
    return net:read_points(T.file("events.csv", text), options)
end

describe("dates", function()
    local AFTERNOON = (14 * 60 + 30) / 1440
    for _, case in ipairs {
        { "2021-03-04", "2021-03-25" }, { "2021/3/4", "2021/3/25" }, { "20210304", "20210325" },
        { "04/03/2021", "25/03/2021" }, { "3/4/2021", "3/25/2021" }, { "04.03.2021", "25.03.2021" },
        { "3/4/21", "3/25/21" }, { "04-Mar-21", "25-MAR-21" }, { "March 4th, 2021", "Thursday, March 25, 2021" },
        { "4. März 2021", "25 de marzo de 2021" }, { "2021年3月4日", "2021年3月25日" }, { "44259", "44280" },
        { "1614816000", "1616630400" }, { "1614816000000", "1616630400000" },
        { "2021-03-04T14:30:00", "2021-03-25 14:30", AFTERNOON }, { "44259.6041667", "44280.6041667", AFTERNOON },
        { "2021-03-04T14:30:00.000Z", "2021-03-25T16:30:00+02:00", AFTERNOON },
        { "2021/03/04 09:30:00-05", "Thu Mar 25 07:30:00 PDT 2021", AFTERNOON },
        { "03/04/2021 02:30:00 PM", "3/25/2021 2:30 p.m.", AFTERNOON }, { "202103041430", "202103251430", AFTERNOON },
        { "03/04/2021 12:00 AM", "03/24/2021 24:00" }, { "4 mars 2021 14h30", "25 mars 2021 14.30", AFTERNOON },
    } do
        it("are read as " .. case[2], function()
            local expected = { MARCH_4 + (case[3] or 0), MARCH_25 + (case[3] or 0) }
            T.close(read("when", { case[1], case[2] }, { time = "when" }).time, expected)
            T.close(read("Crash Date", { case[1], case[2] }).time, expected)
        end)
    end

    it("are read from separate columns, named or not", function()
        local expected = { MARCH_4 + AFTERNOON, MARCH_25 }
        local lines = { "2021;03;4;14;30", "2021;Mar;25;99;99" }
        T.close(read("a;b;c;d;e", lines, { time = { "a", "b", "c", "d", "e" } }).time, expected)
        T.close(read("YEAR;MONTH;DAY;HOUR;MINUTE", lines).time, expected)
        T.close(read("date;time", { "2021-03-04;2:30 PM", "2021-03-25;" }).time, expected)
        T.close(read("date;time", { "2021-03-04;1430", "2021-03-25;0000" }).time, expected)
        T.close(read("year;month", { "2021;3", "1970;2" }).time, { MARCH_4 - 3, 31 })
    end)

    it("take their time of day only from a column that goes with them, and know where it is missing", function()
        T.close(read("Date;NB_VICTIME;response_time", { "2021-03-04;2;12" }).time, { MARCH_4 })
        T.close(read("birth_date;year;month;holiday", { "1984-01-02;2021;3;5" }).time, { MARCH_4 - 3 })
        local X = read("crash_date;crash_time", { "2021-03-04;1430", "2021-03-04;", "2021-03-04;9999" })
        T.close(X.time, { MARCH_4 + AFTERNOON, MARCH_4, MARCH_4 })
        assert.equal(1, X:counts { by = "hour" }:column("events"):sum())
        T.contains(T.told(read, "date;time", { "2021-03-04;25:70" }), "not taken for the time of day")
    end)

    it("are not made of numbers that look like something else", function()
        T.fails("are no years", read, "d", { "210304", "210305" }, { time = "d" })
        local X = read("year;month", { "2021;1", "2021;2", "2021;3", "2021;4" })
        T.fails("write a date as text", X.during, X, { from = 2021 })
        T.fails("write a date as text", X.during, X, { before = 20210301 })
        T.contains(T.told(X.during, X, { before = "2021-03-10" }), "give only the month")
    end)

    it("that are ambiguous name date_order, at once if they were asked for and otherwise when they are used", function()
        local lines = { "04/03/2021", "05/03/2021" }
        T.fails('line 2, column date: "04/03/2021" could be 2021-03-04 or 2021-04-03; set date_order', read, "date",
            lines, { time = "date" })
        local X = read("date", lines)
        T.fails("date_order", X.counts, X)
        T.close(read("date", lines, { date_order = "dmy" }).time, { MARCH_4, MARCH_4 + 1 })
        T.close(read("date", lines, { time = "date", date_order = "mdy" }).time, { MARCH_4 + 30, MARCH_4 + 60 })
    end)

    it("that are wrong are refused with their line", function()
        for text, lines in pairs { ['line 3, column d: "2021-02-30" is not a date'] = { "2021-03-04", "2021-02-30" },
            ['"03/25/2021" is not a date with the day first'] = { "25/03/2021", "03/25/2021" },
            ['"2021-03-04 25:00" is not'] = { "2021-03-04 25:00" }, ['"March" is not'] = { "March" },
            ['"25 2 40 Mar 21 10 2" is not'] = { "25 2 40 Mar 21 10 2" } } do
            T.fails(text, read, "d", lines, { time = "d" })
        end
        T.fails("the month 13", read, "a;b", { "2021;13" }, { time = { "a", "b" } })
        T.fails("have no dates", T.chicago.during, T.chicago, { from = "2020" })
    end)

    it("that are missing are counted, and their events kept", function()
        local told, X = T.told(read, "d;n", { "2021-03-04;1", ";2", "unknown;3", "1900-01-01;4" }, { time = "d" })
        T.contains(told, "3 events have no date")
        T.close(X.time, { MARCH_4, 0 / 0, 0 / 0, 0 / 0 })
        T.contains(tostring(X), "dates: from 2021-03-04 to 2021-03-04, by d; 3 events have none")
    end)

    it("that lie far from the rest are told of, with the call that keeps just the rest", function()
        local X = T.poisson(net, 500, 1)
        local days = lc.linspace(0, 730.6, #X) + lc.days("2020")
        for _, time in ipairs { days, days:map("floor"), days * 0 + lc.days("2020") } do
            assert.equal("", (T.told(X.counts, X:with { time = time })))
        end
        for _, slip in ipairs { "2201-03-04", "2022-09-01", "2002-03-04" } do
            local list = days:totable()
            list[7] = lc.days(slip)
            local slipped = X:with { time = list }
            local told = T.told(lc.summary.space_time_k, slipped)
            T.contains(told, "1 date lies far from the rest")
            T.contains(told, slip)
            assert.equal(#X - 1, #load("return (...):" .. told:match("during %b{}"))(slipped))
        end
    end)

    it("survive subsets, writing and saving, with their own clocks", function()
        local X = read("a;b", { "04/03/2021;23:30-05:00", "05/03/2021;10:00-05:00", "06/03/2021;10:00-04:00" },
            { time = { "a", "b" }, date_order = "dmy" })
        local part = X:during { from = "2021-03-04", before = "6 March 2021" }:with { n = 1 }:on(net:clip { 1, -1, 9,
            1 })
        T.close(part.time, { MARCH_4 + 28.5 / 24, MARCH_4 + 39 / 24 })
        assert.equal("2021-03-05 04:30", lc.date(part[1].time))
        assert.same({ 0, 0, 0, 1, 1, 0, 0 }, part:counts { by = "weekday" }:column("events"):totable())
        assert.equal(1, part:counts { by = "hour" }[24].events)
        for _, name in ipairs { "a.csv", "a.gpkg" } do
            local path = T.folder() .. "/" .. name
            lc.write(part, path)
            T.close(part.network:read_points(path).time, part.time)
        end
        local path = T.folder() .. "/a.json"
        lc.write(part.network:field(1, { grid = part }), path)
        T.close(lc.read(path).sites.time, part.time)
    end)

    it("are counted by periods, of which those that are not whole say so", function()
        local X = T.poisson(net, 3000, 1)
        X = X:with { time = (lc.linspace(0, 409.9, #X) + lc.days("2020")):map("floor") }
        local quarters = X:counts { by = "quarter" }
        assert.same({ "2020 Q1", "2021 Q1", #X }, { quarters[1].quarter, quarters[5].quarter,
            quarters:column("events"):sum() })
        T.close(quarters:column("covered"), { 1, 1, 1, 1, 44 / 90 })
        assert.equal("2019-12-30", X:counts { by = "week" }[1].week)
        T.fails("give only the day", X.counts, X, { by = "hour" })
    end)

    it("do not depend on the machine's zone", function()
        assert.equal("18690.5\t2021-03-04 12:00\n", (T.shell(("TZ=ABC-13 %s -e %s"):format(T.quote(T.PROGRAM),
            T.quote 'print(lc.days("2021-03-04 12:00"), lc.date(18690.5))'))))
    end)
end)
