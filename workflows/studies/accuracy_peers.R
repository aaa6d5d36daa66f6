# The R methods of the studies accuracy_*.yaml. Each returns its fitted curve at `at`.
# A shape arrives as text, such as c("increasing", "concave").

# The packages' default of ten basis functions is far too few for these curves.
basis_size <- function(x) min(30, length(unique(x)))

shaped_scam <- function(x, y, at, shape) {
  basis <- c(
    "increasing" = "mpi", "increasing convex" = "micx", "increasing concave" = "micv",
    "decreasing" = "mpd", "decreasing convex" = "mdcx", "decreasing concave" = "mdcv"
  )[[paste(shape, collapse = " ")]]
  k <- basis_size(x)
  fit <- scam::scam(y ~ s(x, bs = basis, k = k), data = data.frame(x, y))
  predict(fit, data.frame(x = at))
}

# This needs mgcv 1.9-4 or later.
shaped_scasm <- function(x, y, at, shape) {
  signs <- unname(c(increasing = "m+", decreasing = "m-", convex = "c+", concave = "c-")[shape])
  k <- basis_size(x)
  fit <- mgcv::scasm(y ~ s(x, bs = "sc", xt = signs, k = k), data = data.frame(x, y))
  predict(fit, data.frame(x = at))
}

# The adaptive smoother has 40 basis functions, so a few doses get a plain cubic spline.
adaptive_gam <- function(x, y, at) {
  k <- basis_size(x)
  model <- if (length(unique(x)) > 40) y ~ s(x, bs = "ad") else y ~ s(x, bs = "cr", k = k)
  fit <- mgcv::gam(model, data = data.frame(x, y), method = "REML")
  predict(fit, data.frame(x = at))
}

free_qgam <- function(x, y, at, tau) {
  model <- as.formula(sprintf("y ~ s(x, bs = 'cr', k = %d)", basis_size(x)))
  fit <- qgam::qgam(model, data = data.frame(x, y), qu = tau, control = list(progress = FALSE))
  predict(fit, data.frame(x = at))
}

# lambda = -1 chooses the penalty by SIC, which is far more accurate than the default.
shaped_cobs <- function(x, y, at, shape, tau) {
  constraint <- sub("ing$", "e", shape)
  fit <- cobs::cobs(x, y, constraint, tau = tau, lambda = -1, print.mesg = FALSE, print.warn = FALSE)
  # cobs returns its predictions sorted by x.
  predict(fit, sort(at))[rank(at, ties.method = "first"), "fit"]
}
