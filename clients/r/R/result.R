#' The result of a run
#'
#' [fit()], [run()], [resume()] and [load_fit()] return a list of class `wishbone_fit`. It holds each table of the run
#' folder as a data frame, under the file's name. A table that the run lacks is `NULL`.
#'
#' | element | holds |
#' |---|---|
#' | `edges` | each pair's probability, Monte Carlo error, Bayes factor and partial correlation |
#' | `summary` | each parameter's mean, quantiles, effective sample sizes and R-hat |
#' | `nodes`, `strength`, `communities`, `graphs` | centralities, communities and the most visited graphs |
#' | `contrasts`, `temporal`, `coefficients`, `imputed`, ... | the tables of groups, time, covariates, gaps, ... |
#' | `networks` | the names that [probabilities()] and its kin take |
#' | `converged` | the verdict |
#' | `info` | all of `run.json`: the status, warnings, approximations and the full spec |
#' | `folder` | the run folder |
#' | `draws` | a data frame of every draw, read from the folder at each use |
#' | `precision` | a list of the posterior mean precision matrices, read likewise |
#'
#' @param x,object A `wishbone_fit`.
#' @param rows The most rows to show of each table.
#' @param ... Not used.
#' @return `print()` returns `x`, and `summary()` the table `summary`.
#' @seealso [probabilities()], [plot.wishbone_fit()], [report()], [as_igraph()], [wishbone_conditions]
#' @examplesIf !is.null(engine_path(required = FALSE))
#' result <- fit(swiss, seed = 1)
#' names(result)
#' head(result$nodes)
#' result$precision$K
#' @name wishbone_fit
NULL

#' Reopen a run
#'
#' Opens a run folder, whether R, Python or the command wrote it.
#'
#' `load()` is the same under the name that the Python package uses. Given anything but a folder or a fit, it calls
#' [base::load()], so attaching the package does no harm.
#'
#' @param folder,file The run folder, or a [wishbone_fit].
#' @param refresh Whether to rebuild the tables and the report from the checkpoints. By default that is done for a
#'   run that is still going, or was interrupted or killed.
#' @inheritParams run
#' @param envir As in [base::load()].
#' @param ... Passed on to `load_fit()` or [base::load()].
#' @return A [wishbone_fit].
#' @examplesIf !is.null(engine_path(required = FALSE))
#' folder <- tempfile()
#' invisible(fit(swiss, seed = 1, out = folder))
#' load_fit(folder)
#' @export
load_fit <- function(folder, refresh = NULL, allow_plugins = NULL) {
  folder <- folder_of(folder)
  if (refresh %||% (read_info(folder)$status %in% c("running", "interrupted"))) {
    call_engine("summary", as_flags(given_options(c("folder", "refresh"))), folder, terms = list(folder = folder))
  }
  read_fit(folder)
}

#' @rdname load_fit
#' @export
load <- function(file, envir = parent.frame(), ...) {
  if (inherits(file, "wishbone_fit") || is_string(file) && dir.exists(file)) {
    return(load_fit(file, ...))
  }
  base::load(file, envir, ...)
}

folder_of <- function(x) {
  folder <- if (inherits(x, "wishbone_fit")) x$folder else x
  if (!is_string(folder)) {
    abort("input", "this needs a fit, or the path of its folder")
  }
  if (!file.exists(file.path(folder, "run.json"))) {
    cure <- "check the path; a run outlasts its R session only if `out` gave it a folder"
    abort("input", sprintf("there is no run in %s", r_quote(folder)), cure)
  }
  normalizePath(folder, winslash = "/")
}

read_info <- function(folder) {
  path <- file.path(folder, "run.json")
  info <- tryCatch(
    jsonlite::parse_json(read_utf8(path), simplifyVector = TRUE, simplifyDataFrame = FALSE),
    error = function(error) NULL
  )
  if (!is.list(info) || !is.numeric(info$format)) {
    abort("input", sprintf("%s is damaged, or does not describe a run", path), file = path)
  }
  if (info$format > folder_format) {
    problem <- sprintf("the run in %s has format %d, which is too new for this package", folder, info$format)
    abort("engine", problem, "update the R package wishbone")
  }
  info
}

read_fit <- function(folder) {
  info <- read_info(folder)
  files <- grep("^[^/\\\\]+\\.csv$", c(unlist(info$files), "sensitivity.csv"), value = TRUE)
  files <- unique(files[file.exists(file.path(folder, files))])
  tables <- lapply(stats::setNames(nm = sub("\\.csv$", "", files)), function(name) {
    read_table(file.path(folder, paste0(name, ".csv")), text_columns(name))
  })
  own <- list(folder = folder, converged = isTRUE(info$converged), networks = network_names(tables), info = info)
  structure(c(own, tables), class = "wishbone_fit")
}

#' @export
`[[.wishbone_fit` <- function(x, i, ...) {
  if (identical(i, "draws")) {
    return(read_draws(x))
  }
  if (identical(i, "precision")) read_precisions(x) else .subset2(x, i)
}

#' @export
`$.wishbone_fit` <- function(x, name) x[[name]]

#' @importFrom utils .DollarNames
#' @export
.DollarNames.wishbone_fit <- function(x, pattern = "") { # nolint: object_name_linter.
  grep(pattern, c(names(x), "draws", "precision"), value = TRUE)
}

# A file may run past the draws that the tables rest on.
read_draws <- function(x) {
  counts <- unlist(x$info$draws)
  chains <- lapply(which(counts > 0), function(chain) {
    read_numbers(file.path(folder_of(x), "draws", sprintf("chain-%d.csv", chain)), counts[chain])
  })
  if (length(chains) > 0) as.data.frame(do.call(rbind, chains))
}

read_precisions <- function(x) {
  files <- grep("^precision/[^/\\\\]+\\.csv$", unlist(x$info$files), value = TRUE)
  stats::setNames(lapply(file.path(folder_of(x), files), read_matrix), sub("\\.csv$", "", basename(files)))
}

#' @rdname wishbone_fit
#' @export
summary.wishbone_fit <- function(object, ...) object$summary
