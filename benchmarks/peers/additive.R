# Rscript additive.R PEER RESPONSE K FIT DATA...
# Fits each CSV file. FIT gets, for each, the CPU seconds and then the linear predictor, as doubles.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
response <- arguments[2]
k <- as.integer(arguments[3])
package <- if (peer %in% c("scasm", "bam")) "mgcv" else peer
suppressPackageStartupMessages(library(package, character.only = TRUE))
family <- switch(response, binomial = binomial(), poisson = poisson(), gamma = Gamma("log"), gaussian())
free <- y ~ s(a, k = k) + s(b, k = k) + s(c, k = k) + g + z
if (peer == "qgam") free <- as.formula(gsub("k = k", paste("k =", k), deparse1(free)))

fit_to <- function(data) switch(peer,
  scam = scam(y ~ s(a, bs = "mpi", k = k) + s(b, bs = "cx", k = k) + s(c, k = k) + g + z,
              family = family, data = data),
  scasm = scasm(y ~ s(a, bs = "sc", xt = "m+", k = k) + s(b, bs = "sc", xt = "c+", k = k) +
                  s(c, k = k) + g + z, family = family, data = data),
  qgam = qgam(free, data = data, qu = as.numeric(response)),
  bam = bam(free, family = family, data = data, discrete = TRUE)
)

tables <- lapply(arguments[-(1:4)], function(file) transform(read.csv(file), g = factor(g)))
invisible(try(fit_to(head(tables[[1]], 500)))) # The first call loads and byte-compiles code.
results <- lapply(tables, function(data) {
  used <- system.time(fit <- fit_to(data))
  c(used[["user.self"]] + used[["sys.self"]], fit$linear.predictors)
})
writeBin(unname(unlist(results)), arguments[4])
