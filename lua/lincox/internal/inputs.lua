-- The files that this script has read, for the manifests of studies.
local core = require "lincox.core"

local inputs = {
    paths = {}, -- in the order read, and as a set
    used_gdal = false,
}

function inputs.note(path)
    local stem = path:match("^(.*)%.[sS][hH][pP]$")
    for _, part in ipairs(stem and { path, stem .. ".shx", stem .. ".dbf", stem .. ".prj" } or { path }) do
        if not inputs.paths[part] and core.system.kind(part) == "file" then
            inputs.paths[part], inputs.paths[#inputs.paths + 1] = true, part
        end
    end
end

-- The example data go by a name that does not depend on where lincox is installed.
function inputs.name_of(path)
    return path:sub(1, #core.home) == core.home and "lincox:" .. path:sub(#core.home + 2) or path
end

-- Nil if the file cannot be read.
function inputs.hash(name)
    local file <close> = io.open(name:find("^lincox:") and core.home .. "/" .. name:sub(#"lincox:" + 1) or name, "rb")
    return file and core.process.sha256(file)
end

return inputs
