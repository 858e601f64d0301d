# One run of bdgraph.mpl, printed as CSV with a row for each pair that it ever joined.
# Arguments: data file, transform, edge prior, iterations.
args <- commandArgs(trailingOnly = TRUE)
x <- as.matrix(read.csv(args[1], check.names = FALSE))
if (args[2] == "rank-normal") x <- qnorm(apply(x, 2, rank) / (nrow(x) + 1))
iterations <- as.integer(args[4])
set.seed(1)
sink(nullfile())
time <- system.time(
  fit <- BDgraph::bdgraph.mpl(scale(x), iter = iterations, burnin = iterations %/% 5, g.prior = as.numeric(args[3]),
                              cores = 1, verbose = FALSE)
)
sink()
pairs <- which(upper.tri(fit$p_links) & fit$p_links > 0, arr.ind = TRUE)
write.csv(row.names = FALSE, data.frame(
  from = colnames(x)[pairs[, 1]], to = colnames(x)[pairs[, 2]], probability = fit$p_links[pairs],
  seconds = time[["user.self"]] + time[["sys.self"]]
))
