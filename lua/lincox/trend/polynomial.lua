-- A polynomial in the coordinates, which are centred and scaled to the network so that its terms keep their digits.
local core = require "lincox.core"
local report = require "lincox.internal.report"

local polynomial = {}

local MOST_DEGREE = 8

function polynomial.check(net, degree, origin)
    if degree < 0 or degree > MOST_DEGREE then
        report.fail("degree must be from 0 to %d, got %d", MOST_DEGREE, degree)
    elseif origin and not (#origin == net.dimension and origin:_finite():min() == 1) then
        report.fail("origin must be a point with %d coordinates", net.dimension)
    end
end

-- The powers of the axes in each monomial, by rising degree.
local function monomials(degree, naxes)
    local list = {}
    for total = 0, degree do
        for z = 0, naxes == 3 and total or 0 do
            for y = 0, total - z do
                table.insert(list, { total - y - z, y, z })
            end
        end
    end
    return list
end

local function centre_and_scale(net)
    local centre, scale = {}, 0
    for k, axis in ipairs(net:_axes()) do
        local low, high = core.array.limits(net._drawing[axis])
        centre[k], scale = (low + high) / 2, math.max(scale, (high - low) / 2)
    end
    return centre, scale
end

-- The `name` of each term, and its `values` at the points of X.
function polynomial.terms(X, degree)
    local terms, centre, scale = {}, centre_and_scale(X.network)
    for j, power in ipairs(monomials(degree, X.network.dimension)) do
        local factors, values = {}, core.array.range(1, 1, #X)
        for k, axis in ipairs(X.network:_axes()) do
            if power[k] > 0 then
                table.insert(factors, power[k] > 1 and axis .. "^" .. power[k] or axis)
                values = values * ((X[axis] - centre[k]) / scale) ^ power[k]
            end
        end
        terms[j] = { name = j == 1 and "intercept" or table.concat(factors, "*"), values = values }
    end
    return terms
end

local function binomial(n, k)
    local value = 1
    for i = 1, k do
        value = value * (n - k + i) / i
    end
    return value
end

-- The coefficient of x^k in ((x + shift) / scale)^n.
local function expanded(n, k, shift, scale)
    if k > n then
        return 0
    end
    return binomial(n, k) * shift ^ (n - k) / scale ^ n
end

-- Entry [i][j] is what term j adds to monomial i of the user's coordinates, measured from the origin.
function polynomial.to_user(net, degree, origin)
    local powers, shares, centre, scale = monomials(degree, net.dimension), {}, centre_and_scale(net)
    for i, users in ipairs(powers) do
        shares[i] = {}
        for j, ours in ipairs(powers) do
            shares[i][j] = 1
            for k = 1, net.dimension do
                local shift = (origin and origin[k] or 0) - centre[k]
                shares[i][j] = shares[i][j] * expanded(ours[k], users[k], shift, scale)
            end
        end
    end
    return shares
end

return polynomial
