-- Reads the drawing of a network from the files that hold it.
local sheet = require "lincox.io.sheet"

return function(path, options)
    local vertices = sheet.read(path .. "/vertices.csv", options, { "x", "y", "z" })
    local edges = sheet.read(path .. "/edges.csv", options, { "from", "to" })
    local drawing = {}
    for name, source in pairs { x = vertices, y = vertices, from = edges, to = edges } do
        drawing[name] = source:numbers(source:find(name) or source:lacks(name), true)
    end
    drawing.z = vertices:find("z") and vertices:numbers(vertices:find("z"), true)
    drawing.attributes = edges:rest {}
    return drawing
end
