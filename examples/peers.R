# Methods from R's scam, mgcv and cobs, for a study. Each returns its fitted curve at `at`.
# A shape such as $monotone arrives as text: "increasing", or "convex on [0, Inf]".

monotone_scam <- function(x, y, at, shape = "increasing", k = 10, weights = NULL) {
  basis <- switch(paste(shape, collapse = ", "),
    increasing = "mpi",
    decreasing = "mpd",
    stop("this function fits only curves that rise, or fall, everywhere")
  )
  fit <- scam::scam(y ~ s(x, bs = basis, k = k), data = data.frame(x, y), weights = weights)
  predict(fit, data.frame(x = at))
}

free_gam <- function(x, y, at, k = 10, weights = NULL) {
  fit <- mgcv::gam(y ~ s(x, k = k), data = data.frame(x, y), weights = weights, method = "REML")
  predict(fit, data.frame(x = at))
}

monotone_cobs <- function(x, y, at, shape = "increasing", tau = 0.5, weights = rep(1, length(x))) {
  constraint <- switch(paste(shape, collapse = ", "),
    increasing = "increase",
    decreasing = "decrease",
    stop("this function fits only curves that rise, or fall, everywhere")
  )
  fit <- cobs::cobs(x, y, constraint, w = weights, tau = tau, print.mesg = FALSE, print.warn = FALSE)
  # cobs returns its predictions sorted by x.
  predict(fit, sort(at))[rank(at, ties.method = "first"), "fit"]
}
