# Fits series LFRP to each row of a binary file of samples, as gitifar2016 did: optim from (1, 1, 1).
arguments <- commandArgs(trailingOnly = TRUE)
size <- as.integer(arguments[2])
values <- readBin(arguments[1], "double", file.size(arguments[1]) / 8)
samples <- matrix(values, nrow = size)

minus_loglik <- function(p, x) {
  total <- p[1] * x + p[2] * x^2 / 2
  -size * log(p[3] / -expm1(-p[3])) - sum(log(p[1] + p[2] * x) - total + p[3] * expm1(-total))
}
fit <- function(i) {
  -optim(c(1, 1, 1), minus_loglik, x = samples[, i], method = "L-BFGS-B", lower = 1e-8)$value
}

invisible(lapply(1:20, fit)) # lets R compile the functions before the clock starts
seconds <- system.time(logliks <- vapply(seq_len(ncol(samples)), fit, 0))[["elapsed"]]
writeBin(c(seconds, logliks), arguments[3])
