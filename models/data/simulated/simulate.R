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

# A diary of 40 people, 5 days and 5 beeps a day, of which a tenth are skipped.
set.seed(2)
items <- c("stress", "worry", "sad", "tired", "active")
B <- diag(0.3, 5)
B[2, 1] <- B[3, 2] <- 0.25
B[4, 5] <- 0.2
within <- between <- diag(5)
within[1, 2] <- within[2, 1] <- -0.35
within[4, 5] <- within[5, 4] <- 0.35
between[1, 4] <- between[4, 1] <- between[2, 3] <- between[3, 2] <- -0.7
normal <- function(precision) backsolve(chol(precision), rnorm(5))
diary <- expand.grid(beep = -9:5, day = 1:5, id = 1:40)[3:1] # ten unseen beeps settle each day
values <- matrix(0, nrow(diary), 5, dimnames = list(NULL, items))
for (i in seq_len(nrow(diary))) {
  if (diary$beep[i] == -9) z <- rep(0, 5)
  if (diary$beep[i] == -9 && diary$day[i] == 1) m <- normal(between)
  z <- B %*% z + normal(within)
  values[i, ] <- round(50 + 8 * (m + z))
}
save(cbind(diary, values)[diary$beep > 0 & runif(nrow(diary)) > 0.1, ], "diary.csv")

# 24 taxa, whose log abundances form a chain. The first rises with age, and a 25th is rare.
set.seed(2) # so that these draws do not depend on those above
precision <- diag(24)
precision[abs(row(precision) - col(precision)) == 1] <- -0.4
latent <- t(backsolve(chol(2 * precision), matrix(rnorm(24 * 200), 24)))
age <- sample(20:80, 200, replace = TRUE)
latent[, 1] <- latent[, 1] + 0.03 * (age - 50)
reads <- round(2000 * 20^runif(200))
rate <- reads * exp(sweep(cbind(latent, 0), 2, c(runif(24, -7, -4), -12.5), "+"))
taxa <- matrix(rpois(length(rate), rate), 200, dimnames = list(NULL, paste0("taxon", 1:25)))
save(data.frame(site = c("north", "south"), age, reads, taxa), "taxa.csv")
