# Writes the simulated data of the gallery. Run it in this folder.
set.seed(1)
save <- function(table, name) write.csv(table, name, row.names = FALSE, quote = FALSE)

child <- rep(1:20, each = 6)
year <- rep(0:5, 20)
height <- rnorm(20, 110, 5)[child] + rnorm(20, 6, 0.8)[child] * year + rnorm(120, 0, 1.5)
save(data.frame(child, year, height = round(height, 1)), "growth.csv")

treated <- rep(0:1, 60)
death <- rweibull(120, shape = 1.5, scale = exp(2.5 + 0.5 * treated))
end <- runif(120, 12, 36)
save(data.frame(months = round(pmin(death, end), 2), died = as.integer(death < end), treated), "trial.csv")

# An intrinsic field on a 6 by 6 lattice, drawn along the eigenvectors of its Laplacian.
near <- as.matrix(dist(expand.grid(1:6, 1:6))) == 1
laplacian <- eigen(diag(rowSums(near)) - near, symmetric = TRUE)
field <- laplacian$vectors[, 1:35] %*% rnorm(35, 0, 1 / sqrt(laplacian$values[1:35]))
expected <- round(runif(36, 5, 40), 1)
save(data.frame(cases = rpois(36, expected * exp(0.5 * field + rnorm(36, 0, 0.1))), expected), "districts.csv")
save(setNames(data.frame(which(near & upper.tri(near), arr.ind = TRUE)), c("from", "to")), "borders.csv")
