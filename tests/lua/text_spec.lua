local lc = require "lincox"
local T = require "helpers"

local function utf16(text, format, mark)
    return mark .. text:gsub(utf8.charpattern, function(c) return format:pack(utf8.codepoint(c)) end)
end

describe("a CSV file of events", function()
    local net = T.path(2000)
    local function read(content, options)
        return net:read_points(T.file("e.csv", content), options)
    end
    local CLEAN = "x,y,name\n1.5,0,Zoë\n1234.25,0.5,b c\n"

    for what, content in pairs {
        ["a byte-order mark"] = "\xEF\xBB\xBF" .. CLEAN,
        ["UTF-16"] = utf16(CLEAN, "<I2", "\xFF\xFE"),
        ["UTF-16 with no mark"] = utf16(CLEAN, ">I2", ""),
        ["Windows-1252"] = CLEAN:gsub("ë", "\xEB"),
        ["CRLF"] = CLEAN:gsub("\n", "\r\n"),
        ["bare CR"] = CLEAN:gsub("\n", "\r"),
        ["semicolons and decimal commas"] = "x;y;name\n1,5;0;Zoë\n1.234,25;0,5;b c",
        ["tabs"] = CLEAN:gsub(",", "\t"),
        ["blanks"] = 'x  y name\n 1.5 0 Zoë\n1234.25\t0.5 "b c"\n',
        ["quotes"] = '"x","y","name"\n"1.5","0","Zoë"\n"1,234.25", "0.5" ,"b c"\n',
        ["other headings"] = " X (m) , Y , Name \n1.5, 0 ,Zoë \n1234.25,0.5, b c\n",
        ["a title"] = 'Crashes, "final", by x and y\nsep=,\n,,\n' .. CLEAN,
        ["blank rows"] = "\n" .. CLEAN:gsub("\n", "\n\n,,\n"),
        ["R's row names"] = '"","x","y","name"\n"1",1.5,0,"Zoë"\n"2",1234.25,0.5,"b c"\n',
        ["R's row names with no heading"] = '"x" "y" "name"\n"1" 1.5 0 "Zoë"\n"2" 1234.25 0.5 "b c"\n',
        ["trailing delimiters"] = CLEAN:gsub("\n", ",\n"),
    } do
        it("reads the same with " .. what, function()
            local X = read(content)
            T.close(X.x, { 1.5, 1234.25 })
            assert.same({ { 0, 0.5 }, { "Zoë", "b c" }, 1 }, { X.distance:totable(), X:mark("name"), #X.marks })
        end)
    end

    it("keeps codes and long identifiers as text", function()
        local X = read("x,y,zip,id,n\n1,0,02134,12345678901234567890,7\n")
        assert.same({ "02134", "12345678901234567890", 7 }, { X[1].zip, X[1].id, X[1].n })
    end)

    it("does not guess what 1,234 means", function()
        local content = "x\ty\n5\t0\n1,234\t0\n"
        T.fails('e.csv, line 3: "1,234" in column x could have a decimal or a thousands mark', read, content)
        T.close(read(content, { decimal = "," }).x[2], 1.234)
        T.close(read(content, { decimal = "." }).x[2], 1234)
        T.close(read("x\ty\n1,234\t0,5\n").x[1], 1.234)
    end)

    it("is refused with the file, the line and the cause", function()
        T.fails('e.csv, line 3: "abc" in column y is not a number', read, "x,y\n1,0\n2,abc\n")
        T.fails("e.csv, line 3: the header has 3 cells, and this line 2; is the file cut short?", read,
            CLEAN:sub(1, -8))
        T.fails("line 4: not valid UTF-8", read, CLEAN .. "1,0,\xEB\n")
        T.fails("line 2: the header has 2 cells, and this line 4", read, "x,y\n1,5,0,5\n")
        T.fails("line 2: a quote is never closed", read, 'x,y,name\n1,0,"ab')
        T.fails("but its columns are: a, b", read, "a,b\n1,2\n")
        T.fails("could both be x", read, "x,x,y\n1,2,3\n")
        T.fails("is empty", read, "")
        T.fails("workbook", read, "PK\3\4....")
        T.fails("line 3: there is no segment 2", read, "seg,tp\n1,0\n2,0\n")
        T.fails("longer than the limit", read, "x,y,name\n1,0," .. ("a"):rep(17e6))
        T.fails("No such file", net.read_points, net, "missing.csv")
    end)

    it("trusts its coordinates over references that do not lead to them", function()
        local said, X = T.told(read, "seg,tp,x,y\n1,0.9,100,0\n")
        T.contains(said, "do not lead to its coordinates")
        assert.same({ 100, 0.9 }, { X[1].x, X[1].source_tp })
    end)
end)

describe("a network in CSV", function()
    it("may name its vertices and edges", function()
        local folder = T.folder { ["vertices.csv"] = "ID,x,y\nb,3,0\na,0,0\nc,3,4\n",
            ["edges.csv"] = "id,from,to,street\n70,a,b,High\n30,b,c,Low\n", ["e.csv"] = "seg,tp\n30,0.5\n",
            ["n.csv"] = "node\nc\n" }
        local net = lc.network.read(folder)
        local X = net:read_points(folder .. "/e.csv")
        assert.same({ 7, 30, 2, "Low" }, { net.length, X[1].seg, X[1].y, X[1].street })
        assert.equal(4, net:read_points(folder .. "/n.csv")[1].y)
    end)

    it("may be a list of segments", function()
        local net = lc.network.read(T.file("s.csv", "x0,y0,x1,y1,lanes\n0,0,3,0,1\n3,4,3,0,2\n"))
        assert.same({ 7, 1, { 1, 2 } }, { net.length, net.ncomponents, net:attribute("lanes"):totable() })
        assert.equal(2, net:segment(2).LANES)
    end)

    it("is refused if its edges lead nowhere", function()
        local function read(vertices, edges)
            return lc.network.read(T.folder { ["vertices.csv"] = vertices, ["edges.csv"] = edges })
        end
        T.fails("edges.csv, line 2: from is 0, but the vertices are 1 to 2", read, "x,y\n0,0\n1,0", "from,to\n0,1")
        T.fails("vertices.csv, line 3: the id 1 is used twice", read, "id,x,y\n1,0,0\n1,1,0", "from,to\n1,1")
        T.fails("vertices.csv, line 3: y is missing", read, "x,y\n0,0\n1,", "from,to\n1,2")
    end)
end)

describe("an SWC file", function()
    local ROWS = { "1 1 0 0 0 5 -1", "2 1 0 1 0 5 1", "3 3 0 0 2 1 1", "4 3 0 0 5 0.5 3", "5 3 3 0 9 0.2 4",
        "6 3 0 0 6 0.1 4", "10 2 9 9 9 1 -1", "11 2 9 9 8 1 10" }
    local function read(rows)
        return lc.network.read(T.file("n.swc", "# a cell\n" .. table.concat(rows, "\n")))
    end

    it("gives a forest in 3D with type, radius and order, in any row order", function()
        local reversed = T.list(#ROWS, function(i) return ROWS[#ROWS + 1 - i]:gsub(" ", "\t") .. "\r" end)
        for _, net in ipairs { read(ROWS), read(reversed) } do
            assert.same({ 13, 2, true }, { net.length, net.ncomponents, net.is_forest })
            assert.same({ 0, 1, 1, 2, 2, 1 }, net:attribute("order"):totable())
            assert.same({ 1, 3, 3, 3, 3, 2 }, net:attribute("type"):totable())
            assert.equal(0.2, net:segment(4).radius)
        end
    end)

    it("takes events by node or by coordinates, also on a part of it", function()
        local net, path = read(ROWS), T.file("s.csv", "node_id,x,y,z\n5,0,0,3\n11,9,9,8.5\n")
        assert.same({ 3, 8.5 }, net:read_points(path).z:totable())
        assert.same({ 9, 8 }, net:read_points(path, { node = "node_id" }).z:totable())
        assert.same({ 9 }, net:where { type = 3 }:read_points(path, { node = "node_id" }).z:totable())
        T.fails("no node 7", net.points, net, { { node = 7 } })
    end)

    it("is refused with a cycle, a missing parent, a repeated id or a cut line", function()
        T.fails("its own ancestor", read, { ROWS[1], "2 3 0 0 1 1 3", "3 3 0 0 2 1 2" })
        T.fails("n.swc, line 3: the parent 7 of node 2 is missing", read, { ROWS[1], "2 3 0 0 1 1 7" })
        T.fails("already on line 2", read, { ROWS[1], ROWS[1] })
        T.fails("is the file cut short?", read, { ROWS[1], "2 3 0 0" })
    end)
end)
