#' Make data from a known graph
#'
#' Makes normal rows, counts or repeated measures, to try a design with [fit()] and [compare()]. Name every argument.
#' Given an `object`, this calls [stats::simulate()], so attaching the package does no harm.
#'
#' @param object,... For [stats::simulate()].
#' @param graph `"random"` (the default), `"scale-free"`, `"cluster"`, `"cycle"` or `"lattice"`.
#' @param variables,rows The size of the table; by default 20 and 200.
#' @param degree The mean number of neighbours, in the first three kinds of graph; by default 3.
#' @param precision `"bounded"` (the default), with no edge near zero, or `"gwishart"`, from that prior.
#' @param df,scale The G-Wishart law; by default 3 and 1.
#' @param layer `"gaussian"` (the default) or `"counts"`.
#' @param mean_count,depth_ratio For counts: their mean, and the depth of the deepest rows over that of the shallowest.
#' @param subjects,times Make repeated measures of so many subjects, with so many rows for each.
#' @param seed The random seed; by default 1.
#' @param out,force The folder to write to, which by default is temporary, and whether to overwrite its files.
#' @return A list of the data frames `data` and `truth`, and the `folder`. Counts add `latents`, and repeated measures
#'   `truth_between` and `truth_temporal`.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' known <- simulate(graph = "cycle", variables = 5, rows = 100)
#' head(known$data)
#' known$truth
#' @export
simulate <- function(object, ..., graph = NULL, variables = NULL, rows = NULL, degree = NULL, precision = NULL,
                     df = NULL, scale = NULL, layer = NULL, mean_count = NULL, depth_ratio = NULL,
                     subjects = NULL, times = NULL, seed = NULL, out = NULL, force = NULL) {
  options <- given_options("object")
  if (!missing(object)) {
    return(do.call(stats::simulate, c(list(object, ...), options), quote = TRUE))
  }
  if (...length() > 0) {
    abort("input", sprintf("simulate() has no argument %s", listed(names(list(...)))), "see ?wishbone::simulate")
  }
  options$out <- out %||% new_folder()
  call_engine("simulate", as_flags(options))
  folder <- normalizePath(options$out, winslash = "/")
  files <- list.files(folder, "^(data|latents|truth(_between|_temporal)?)\\.csv$")
  tables <- lapply(file.path(folder, files), read_table, c("from", "to"))
  structure(c(stats::setNames(tables, sub("\\.csv$", "", files)), folder = folder), class = "wishbone_simulation")
}

#' @export
print.wishbone_simulation <- function(x, ...) {
  cat(sprintf("Simulated data: %d rows, %d columns, %d true edges\n", nrow(x$data), ncol(x$data), nrow(x$truth)))
  cat("Elements: ", toString(names(x)), "\n", sep = "")
  invisible(x)
}
