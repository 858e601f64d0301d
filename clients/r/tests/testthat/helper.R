needs_engine <- function() {
  # A WISHBONE_ENGINE that names no program must fail the tests, not skip them.
  testthat::skip_if(is.null(engine_path(required = nzchar(Sys.getenv("WISHBONE_ENGINE")))), "there is no engine")
}

muffled <- function(code) suppressWarnings(code, "wishbone_warning")

quick <- function(data, ...) muffled(fit(data, seed = 1, chains = 2, warmup = 50, draws = 100, ...))

warnings_of <- function(code) {
  seen <- list()
  withCallingHandlers(code, warning = function(warning) {
    seen[[length(seen) + 1]] <<- warning
    invokeRestart("muffleWarning")
  })
  seen
}

normal_frame <- function(rows = 60, names = c("a", "b", "c")) {
  values <- withr::with_seed(1, matrix(stats::rnorm(rows * length(names)), rows) + stats::rnorm(rows))
  stats::setNames(as.data.frame(values), names)
}

variables_of <- function(result, ...) colnames(probabilities(result, ...))

# The cells that the engine was given.
sent <- function(result) read_cells(file.path(result$folder, "inputs", "data.csv"))

script <- function(lines, env = parent.frame()) {
  testthat::skip_on_os("windows")
  path <- withr::local_tempfile(lines = c("#!/bin/sh", lines), .local_envir = env)
  Sys.chmod(path, "755")
  path
}

network_spec <- function(data) {
  list(
    run = list(seed = 1, chains = 2, warmup = 50, draws = 100),
    data = list(d = data),
    nodes = list(
      G = list(type = "graph"),
      K = list(type = "gwishart", graph = "G"),
      Z = list(type = "gaussian", precision = "K", observed = "d")
    )
  )
}
