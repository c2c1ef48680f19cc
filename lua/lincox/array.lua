-- Arrays and matrices.
return require "lincox.array.make".array
