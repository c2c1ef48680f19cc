# Fits the risk model in TMB: Rscript tmb.R FOLDER_OF_THIS_SCRIPT FOLDER_OF_THE_DATA. Compiling is not timed.
suppressMessages({ library(TMB); library(Matrix) })
folders <- commandArgs(trailingOnly = TRUE)
source <- normalizePath(file.path(folders[1], "tmb.cpp"))
setwd(folders[2])
if (!file.exists(dynlib("tmb"))) {
    file.copy(source, "tmb.cpp", overwrite = TRUE)
    invisible(compile("tmb.cpp", flags = "-O2 -w"))
}
dyn.load(dynlib("tmb"))

read <- function(name) read.csv(paste0(name, ".csv"))$value
count <- read("count"); exposure <- read("exposure"); from <- read("from"); to <- read("to"); len <- read("length")
terms <- matrix(read("terms"), nrow = length(count))
n <- max(from, to)
data <- list(count = count, log_exposure = log(exposure), group = read("group") - 1, terms = terms,
    mass = sparseMatrix(c(from, to), c(from, to), x = c(len, len) / 2, dims = c(n, n)),
    laplacian = sparseMatrix(c(from, to, from, to), c(from, to, to, from), x = c(1 / len, 1 / len, -1 / len, -1 / len)))
start <- list(beta = c(log(sum(count) / sum(exposure)), rep(0, ncol(terms) - 1)), log_shape = log(c(2, 2)),
    log_sigma2 = log(2), log_kappa = -log(10 * median(len)), field = rep(0, n))

fitting <- system.time({
    model <- MakeADFun(data, start, random = "field", DLL = "tmb", silent = TRUE)
    best <- nlminb(model$par, model$fn, model$gr)$par
})
errors <- system.time(sdreport(model))
shapes <- exp(best[names(best) == "log_shape"])
cat(sprintf("\nseconds %g %g sigma2 %.3g, range %.0f, shapes %.3g and %.3g\n", fitting[["elapsed"]],
    errors[["elapsed"]], exp(best[["log_sigma2"]]), exp(-best[["log_kappa"]]), shapes[1], shapes[2]))
