# One chain of JAGS. Prints the smallest bulk effective sample size and the CPU time as CSV.
# Arguments: model text, data file, iterations, seed, the nodes to monitor.
args <- commandArgs(trailingOnly = TRUE)
if (!requireNamespace("rjags", quietly = TRUE) || !requireNamespace("posterior", quietly = TRUE)) {
  stop("install JAGS and the R packages rjags and posterior (Debian: jags, r-cran-rjags, r-cran-posterior)")
}

table <- read.csv(args[2])
data <- c(as.list(table), N = nrow(table))
data <- data[vapply(names(data), grepl, TRUE, x = args[1], fixed = TRUE)]
iterations <- as.integer(args[3])
warmup <- iterations %/% 5
start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = as.integer(args[4]))

sink(nullfile())
time <- system.time({
  model <- rjags::jags.model(textConnection(args[1]), data, start, n.adapt = 0, quiet = TRUE)
  update(model, warmup, progress.bar = "none")
  rjags::adapt(model, 0, end.adaptation = TRUE)
  draws <- rjags::coda.samples(model, args[-(1:4)], iterations - warmup, progress.bar = "none")[[1]]
})
sink()

write.csv(row.names = FALSE, data.frame(
  ess = min(apply(draws, 2, posterior::ess_bulk)),
  seconds = time[["user.self"]] + time[["sys.self"]]
))
