#' Score a run against the truth, or set it beside another
#'
#' Setting two runs side by side is no test. To ask whether groups differ, [fit()] them together with `group`.
#'
#' @inheritParams resume
#' @param other The true graph: what [simulate()] returned, a data frame or CSV file with the columns `from` and `to`,
#'   or a named adjacency matrix. Or another [wishbone_fit], or its folder.
#' @param network The network to compare, if the run has several.
#' @return A list of two data frames. Against a truth they are `scores`, with the AUC, F1 and Brier score of each
#'   network, and `calibration`. Against a run they are `scores`, which counts the edges in both and in one, and
#'   `pairs`.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' known <- simulate(variables = 8, rows = 200)
#' result <- fit(known$data, seed = 1)
#' compare(result, known)$scores
#' compare(result, fit(known$data, edge_prior = 0.1, seed = 1))
#' @export
compare <- function(x, other, network = NULL) {
  folder <- folder_of(x)
  if (!is.null(network)) {
    network <- choose_network(if (is.list(x)) x else read_fit(folder), network)
  }
  terms <- list()
  if (is_table(other)) {
    path <- write_truth(other, tempfile(fileext = ".csv"), directed = any(startsWith(network %||% "", "temporal")))
    on.exit(unlink(path))
    terms$files[[path]] <- "the truth"
  } else if (inherits(other, c("wishbone_fit", "wishbone_simulation"))) {
    path <- other$folder
  } else if (is_string(other)) {
    path <- path.expand(other)
  } else {
    abort("input", "`other` must be a simulation, a table of edges, an adjacency matrix, a fit or a path")
  }
  events <- call_engine("compare", as_flags(given_options(c("x", "other"))), c(folder, path), terms = terms)
  scores <- events_of(events, "score")
  tables <- if (length(scores) > 0) {
    split_records(scores, "calibration")
  } else {
    split_records(events_of(events, "agreement"), "pairs")
  }
  with_text(tables, events, "wishbone_comparison", terms)
}

# One table of the events, and one of the records that they hold under `inner`.
split_records <- function(events, inner) {
  rows <- lapply(events, function(event) lapply(event[[inner]], function(row) c(event["network"], row)))
  fields <- setdiff(names(events[[1]]), c("event", inner))
  stats::setNames(list(records_frame(events, fields), records_frame(do.call(c, rows))), c("scores", inner))
}

write_truth <- function(truth, path, directed) {
  if (all(c("from", "to") %in% colnames(truth))) {
    ends <- lapply(as.data.frame(truth)[c("from", "to")], as_labels)
  } else if (nrow(truth) == ncol(truth)) {
    linked <- as.matrix(truth) != 0
    at <- which(if (directed) linked else (linked | t(linked)) & upper.tri(linked), arr.ind = TRUE)
    ends <- list(from = column_names(truth)[at[, 1]], to = column_names(truth)[at[, 2]])
  } else {
    abort("input", "`other` has no columns from and to, and is not a square matrix")
  }
  write_columns(ends, path)
}
