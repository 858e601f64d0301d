# Neighbourhood selection on centred log-ratios, printed as CSV with a row for each pair. Argument: a file of counts.
# A pair's rank is the greatest penalty that joins it. StARS has SPIEC-EASI's threshold, and RIC is huge's default.
x <- log(as.matrix(read.csv(commandArgs(trailingOnly = TRUE)[1], check.names = FALSE)) + 1)
x <- scale(x - rowMeans(x)) # RIC reads the data as they are given, and its penalty is for correlations
invisible(loadNamespace("huge"))
set.seed(1)
cpu <- function(code) sum(system.time(code)[c("user.self", "sys.self")])
fit <- function(penalties, least) {
  huge::huge(x, method = "mb", nlambda = penalties, lambda.min.ratio = least, verbose = FALSE)
}

stars_seconds <- cpu(
  stars <- huge::huge.select(fit(20, 0.1), criterion = "stars", stars.thresh = 0.05, verbose = FALSE)
)
ric_seconds <- cpu(ric <- huge::huge.select(fit(10, 0.1), criterion = "ric", verbose = FALSE))

# A finer and longer path than a user needs, and not timed, so that ties do not lower the AUC.
fine <- fit(100, 0.01)
pairs <- which(upper.tri(diag(ncol(x))), arr.ind = TRUE)
joined <- function(graph) as.integer(as.matrix(graph)[pairs] != 0)
write.csv(row.names = FALSE, data.frame(
  from = colnames(x)[pairs[, 1]], to = colnames(x)[pairs[, 2]],
  rank = Reduce(pmax, Map(function(graph, penalty) penalty * joined(graph), fine$path, fine$lambda / fine$lambda[1])),
  stars = joined(stars$refit), ric = joined(ric$refit), stars_seconds, ric_seconds
))
