# One run of BDgraph, printed as CSV with a row for each pair of variables.
# Arguments: data file, number of leading columns, transform, iterations, seed, method.
args <- commandArgs(trailingOnly = TRUE)
if (!requireNamespace("BDgraph", quietly = TRUE)) {
  stop("install the R package BDgraph (Debian: r-cran-bdgraph, libopenblas0-pthread)")
}

x <- read.csv(args[1], check.names = FALSE)[, seq_len(as.integer(args[2]))]
x <- as.matrix(x)
method <- args[6]
if (method == "gcgm") {
  # The copula takes the rows as they are, gaps included, with every column ordinal.
  input <- x
  n <- nrow(x)
  ordinal <- rep(1, ncol(x))
} else {
  x <- na.omit(x)
  x <- scale(switch(args[3],
    "standardize" = x,
    "rank-normal" = qnorm(apply(x, 2, rank) / (nrow(x) + 1)),
    stop("unknown transform ", args[3])
  ))
  # Integrating the mean out leaves the centred cross-product with n - 1 rows.
  input <- crossprod(x)
  n <- nrow(x) - 1
  ordinal <- NULL
}
iterations <- as.integer(args[4])
set.seed(as.integer(args[5]))

sink(nullfile()) # BDgraph prints even when it is not verbose
time <- system.time(
  fit <- BDgraph::bdgraph(input, n = n, method = method, not.cont = ordinal, algorithm = "bdmcmc", iter = iterations,
                          burnin = iterations %/% 5, g.prior = 0.2, df.prior = 3, cores = 1, verbose = FALSE)
)
sink()

pairs <- which(upper.tri(fit$p_links), arr.ind = TRUE)
blas <- extSoftVersion()[["BLAS"]]
write.csv(row.names = FALSE, data.frame(
  from = colnames(x)[pairs[, 1]],
  to = colnames(x)[pairs[, 2]],
  probability = fit$p_links[pairs], # plinks() would round them
  seconds = time[["user.self"]] + time[["sys.self"]],
  version = sprintf(
    "%s, R %s, %s/%s", packageVersion("BDgraph"), getRversion(), basename(dirname(blas)), basename(blas)
  )
))
