# Samples one posterior with rstan. Writes chain-N.csv, and prints the CPU time of warm-up and sampling as CSV.
# Arguments: the posterior's name, its data folder, the folders of the programs, of their compiled forms and of the
# output, then chains, warm-up and draws.
args <- commandArgs(trailingOnly = TRUE)
if (!requireNamespace("rstan", quietly = TRUE)) {
  stop("install rstan (Debian: r-cran-rstan, r-cran-bh, r-cran-rcppeigen, libboost-dev)")
}
d <- read.csv(file.path(args[2], "data.csv"))
n <- nrow(d)

# A task is a program, its data, and new names for those of its columns that the reference calls otherwise.
task <- function(program, ..., rename = character()) list(program = program, data = list(...), rename = rename)
betas <- function(names) setNames(names, sprintf("beta[%d]", seq_along(names)))

# sigma is c(law, df, scale), as linear.stan reads them.
linear <- function(y, X, sd = numeric(), mean = 0 * sd, student = numeric(), sigma = c(0, 1, 1), ...) {
  task("linear", N = length(y), K = ncol(X), X = X, y = y,
    normals = length(sd), prior_mean = as.array(mean), prior_sd = as.array(sd),
    students = length(student) / 3, student = matrix(student, ncol = 3),
    sigma_law = sigma[1], sigma_df = sigma[2], sigma_scale = sigma[3], ...)
}
half_cauchy <- c(2, 1, 2.5)

glmm <- function(family, X, group = integer(), centred = 0) {
  task("glmm", N = n, K = ncol(X), X = X, family = family, J = length(unique(group)), group = group, centred = centred,
    y = if (family == 1) d$y else numeric(), k = if (family == 1) integer() else d$y,
    rename = c("tau[1]" = "tau", "sigma[1]" = "sigma"))
}

regression <- function(family, censored = logical(n), cuts = 0) {
  d <- d[order(censored), ]
  X <- as.matrix(d[c("age", "income", "pressure", "smoker")])
  if (cuts == 0) X <- cbind(1, X)
  task("regression", N = n, K = ncol(X), X = X, family = family, y = d$y, k = as.integer(d$y), exact = sum(!censored),
    cuts = cuts, rename = c("phi[1]" = "phi"))
}

effects <- function(slopes, ...) {
  task("effects", N = n, J = max(d$group), group = d$group, x = d$x, slopes = slopes, y = d$y, k = as.integer(d$y), ...)
}

chosen <- with(d, switch(args[1],
  arK = linear(y[-(1:5)], cbind(1, embed(y, 6)[, -1]), sd = rep(10, 6), sigma = half_cauchy,
    rename = betas(c("alpha", sprintf("beta[%d]", 1:5)))),
  arma11 = task("arma11", N = n, y = y),
  diamonds = linear(y, cbind(1, scale(d[paste0("x", 1:24)], scale = FALSE)), sd = rep(1, 24), student = c(3, 8, 10),
    sigma = c(2, 3, 10), rename = betas(c("Intercept", sprintf("b[%d]", 1:24)))),
  earn_height = linear(earn, cbind(1, height)),
  eight_schools = task("eight_schools", N = n, y = y, sigma = sigma),
  garch11 = task("garch11", N = n, y = y),
  gp_pois_regr = task("gp", N = n, x = x, counts = 1, y = numeric(), k = k),
  gp_regr = task("gp", N = n, x = x, counts = 0, y = y, k = integer(), rename = c("sigma[1]" = "sigma")),
  kidiq = linear(kid_score, cbind(1, mom_hs, mom_iq, mom_hs * mom_iq), sigma = half_cauchy),
  kilpisjarvi = linear(y, cbind(1, x), sd = c(100, 1 / 30), mean = c(9.31290322580645, 0),
    rename = betas(c("alpha", "beta"))),
  lip_cancer = with(read.csv(file.path(args[2], "edges.csv")),
    task("bym", N = n, M = length(i), from = i, to = j, y = y, E = E, x = aff / 10)),
  logearn_interaction = linear(log(earn), cbind(1, height, male, height * male)),
  logmesquite = linear(log(weight), cbind(1, log(cbind(diam1, diam2, canopy_height, total_height, density)), group)),
  low_dim_gauss_mix = task("mixture", N = n, y = y),
  nes2000 = linear(partyid7, cbind(1, real_ideo, race_adj, outer(age_discrete, 2:4, "=="), educ1, gender, income)),
  sblrc = ,
  sblri = linear(y, cbind(x1, x2, x3, x4, x5), sd = rep(10, 5), sigma = c(1, 1, 10)),
  logistic = glmm(2, cbind(1, age, income, pressure, smoker)),
  probit = regression(1),
  overdispersed = regression(2),
  ordinal = regression(3, cuts = 4),
  shares = regression(4),
  survival = regression(5, y == 1),
  tobit = regression(6, y == 0),
  correlated_slopes = effects(1, rename = c("rho[1]" = "rho", "sigma[1]" = "sigma")),
  student_effects = effects(0, rename = c("tau[1]" = "tau")),
  poisson_mixed = glmm(3, cbind(1, x), group),
  mixed_centred = ,
  mixed_noncentred = glmm(1, cbind(1, x), group, centred = 1)
))

file <- file.path(args[3], paste0(chosen$program, ".stan"))
version <- format(packageVersion("rstan"))
kept <- file.path(args[4], sprintf("%s-%s-%s.rds", chosen$program, tools::md5sum(file), version))
sink(nullfile())
if (!file.exists(kept)) {
  # Debian's BH package has no headers of its own.
  boost <- if (dir.exists(system.file("include", "boost", package = "BH"))) NULL else "/usr/include"
  saveRDS(rstan::stan_model(file, boost_lib = boost), paste0(kept, ".tmp"))
  file.rename(paste0(kept, ".tmp"), kept)
}
sizes <- as.integer(args[6:8])
# From the usual starts, up to 2 from zero, a chain of arma11 can stick where the recursion explodes.
fit <- rstan::sampling(readRDS(kept), chosen$data, chains = sizes[1], warmup = sizes[2], iter = sizes[2] + sizes[3],
  seed = 1, init_r = 1, cores = 1, refresh = 0, save_warmup = FALSE)
sink()

draws <- as.array(fit)
for (chain in seq_len(sizes[1])) {
  one <- draws[, chain, ]
  renamed <- colnames(one) %in% names(chosen$rename)
  colnames(one)[renamed] <- chosen$rename[colnames(one)[renamed]]
  write.csv(one, file.path(args[5], sprintf("chain-%d.csv", chain)), row.names = FALSE)
}
write.csv(data.frame(seconds = sum(rstan::get_elapsed_time(fit))), row.names = FALSE)
