#' Sample the model in a spec
#'
#' `run()` samples a model, and `check()` validates one and shows its nodes and moves.
#'
#' A list has the shape of the TOML file. A data set in it may be a data frame or matrix, or a list with one as its
#' `file`, beside keys such as `transform`. A matrix elsewhere is a list of its rows, and `I()` makes a list of one
#' value. Paths in a list are relative to the working directory.
#'
#' @param spec The path of a TOML file, or a list.
#' @param data A named list of data frames or matrices, which add to the spec's data sets or replace their files.
#'   If the spec reads only one table, the data frame alone will do.
#' @param out The run folder. By default it is temporary, and goes with the R session.
#' @param seed The random seed. R's own, from [set.seed()], plays no part.
#' @param chains The number of chains.
#' @param warmup The iterations to discard at the start of each chain.
#' @param thin The iterations for each draw that is kept.
#' @param force Whether to overwrite a run in `out`.
#' @param draws The number of draws that each chain has in the end.
#' @param until_mcse Samples until every edge has at most this Monte Carlo error. `draws` is then a limit.
#' @param max_time,checkpoint_every When to stop, and the time between checkpoints: seconds, a `difftime`, or text such
#'   as `"10m"`. A run that was stopped can be resumed.
#' @param threads The cores to use; by default all. The results do not depend on it.
#' @param quiet Whether to hide the progress bar and the engine's choices. Warnings are raised either way.
#' @param allow_plugins Whether the spec may start the programs that its `plugins` name.
#' @return `run()` gives a [wishbone_fit]. `check()` gives a list of the data frames `data`, `nodes` and `moves`, the
#'   settings `run`, and the `approximations`.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' spec <- list(
#'   data = list(d = cars),
#'   nodes = list(
#'     b = list(type = "normal", mean = 0, sd = 100, size = 2),
#'     sigma = list(type = "cauchy", location = 0, scale = 25, lower = 0),
#'     y = list(type = "normal", mean = "cbind(1, d.speed) %*% b", sd = "sigma", observed = "d.dist")
#'   )
#' )
#' check(spec)
#' run(spec, seed = 1)
#' @export
run <- function(spec, data = NULL, out = NULL, seed = NULL, chains = NULL, warmup = NULL, thin = NULL, force = NULL,
                draws = NULL, until_mcse = NULL, max_time = NULL, checkpoint_every = NULL, threads = NULL,
                quiet = !interactive(), allow_plugins = NULL) {
  options <- given_options(c("spec", "data"))
  options$out <- out %||% new_folder()
  with_spec(spec, data, function(path, terms) sample_with("run", options, path, terms))
}

#' @rdname run
#' @export
check <- function(spec, data = NULL, allow_plugins = NULL) {
  flags <- as_flags(given_options(c("spec", "data")))
  with_spec(spec, data, function(path, terms) {
    events <- call_engine("check", flags, path, terms = terms)
    found <- last_event(events, "check")
    plan <- lapply(found[c("data", "nodes", "moves")], records_frame)
    plan <- c(plan, list(run = found$run, approximations = as.character(found$approximations)))
    with_text(plan, events, "wishbone_check", terms)
  })
}

#' Finish or extend a run
#'
#' Goes on from the checkpoints of a run that was interrupted, stopped or complete. It ends with the same draws and
#' tables as an undisturbed run.
#'
#' @param x A [wishbone_fit], or its folder.
#' @inheritParams run
#' @return A new [wishbone_fit] of the same folder.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' result <- fit(swiss, seed = 1, draws = 2000)
#' result <- resume(result, draws = 4000)
#' @export
resume <- function(x, draws = NULL, until_mcse = NULL, max_time = NULL, checkpoint_every = NULL, threads = NULL,
                   quiet = !interactive(), allow_plugins = NULL) {
  options <- given_options("x")
  structure(sample_with("resume", options, folder_of(x)), choices = attr(x, "choices"))
}

#' Refit a run under other priors
#'
#' Refits under a grid of edge priors and scales, and says which conclusions change. Unless `draws` is given, each
#' refit samples as with `until_mcse = 0.025, max_time = "1m"`.
#'
#' @inheritParams resume
#' @param max_time The most time for each refit: seconds, a `difftime`, or text such as `"10m"`.
#' @param edge_prior The probabilities to try; by default a quarter of the run's odds, and four times.
#' @param scale The scales to try, which may include `"learn"`; by default that, a quarter of the run's, and four times.
#' @return A data frame with a row for each pair under each prior. The run folder keeps it too.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' result <- fit(swiss, seed = 1)
#' head(sensitivity(result, edge_prior = c(0.1, 0.5), scale = 1))
#' @export
sensitivity <- function(x, edge_prior = NULL, scale = NULL, draws = NULL, until_mcse = NULL, max_time = NULL,
                        threads = NULL, quiet = !interactive(), allow_plugins = NULL) {
  options <- given_options("x")
  folder <- folder_of(x)
  events <- call_engine("sensitivity", as_flags(options, c("edge_prior", "scale")), folder, quiet)
  if (!quiet) {
    message(reword(text_of(events)), appendLF = FALSE)
  }
  read_table(file.path(folder, "sensitivity.csv"), text_columns("sensitivity"))
}
