# Prints the median seconds that spatstat takes for the job named on the command line.
suppressMessages(library(spatstat))
crimes <- unmark(chicago)
spines <- unmark(dendrite)

jobs <- list(
  envelope = list(1, function() envelope(crimes, linearK, nsim = 99, verbose = FALSE)),
  k_chicago = list(9, function() linearK(crimes, r = seq(0, 500, length.out = 101))),
  k_dendrite = list(3, function() linearK(spines, r = seq(0, 50, length.out = 101))),
  density = list(3, function() density.lpp(crimes, sigma = 100, verbose = FALSE))
)

job <- jobs[[commandArgs(trailingOnly = TRUE)[1]]]
invisible(linearK(crimes)) # loads the code
cat(median(replicate(job[[1]], system.time(suppressMessages(suppressWarnings(job[[2]]())))[["elapsed"]])))
