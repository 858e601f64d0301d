#' Convert a fit for other packages
#'
#' `as_igraph()` and `as_qgraph()` give one network. For the draws, call `posterior::as_draws()` or any of its kin on
#' the fit. `igraph::as.igraph()` works too.
#'
#' @param x A [wishbone_fit].
#' @inheritParams probabilities
#' @param threshold Keeps the edges whose probability is above this.
#' @param ... For `as_qgraph()`, passed on to [qgraph::qgraph()]. `DoNotPlot = FALSE` draws the network at once.
#' @return `as_igraph()` gives a graph with every variable, and the columns of the table as attributes of its edges.
#'   Their `weight` is the size of the partial correlation or coefficient, since igraph's layouts and communities
#'   refuse negative weights; `sign` is -1 or 1. `as_qgraph()` gives a `qgraph` object with signed weights.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' result <- fit(swiss, seed = 1)
#' if (requireNamespace("igraph")) igraph::degree(as_igraph(result))
#' if (requireNamespace("qgraph")) plot(as_qgraph(result))
#' if (requireNamespace("posterior")) posterior::as_draws_df(result)
#' @export
as_igraph <- function(x, network = NULL, threshold = 0.5) {
  need_package("igraph")
  chosen <- network_of(x, network)
  edges <- edges_above(chosen, threshold)
  if (chosen$weighted) {
    edges$weight <- abs(edges[[chosen$weight]])
    edges$sign <- sign(edges[[chosen$weight]])
  }
  ends <- match(rbind(edges$from, edges$to), chosen$variables)
  graph <- igraph::make_empty_graph(length(chosen$variables), chosen$directed)
  graph <- igraph::set_vertex_attr(graph, "name", value = chosen$variables)
  igraph::add_edges(graph, ends, attr = as.list(edges[setdiff(names(edges), c("from", "to"))]))
}

#' @rdname as_igraph
#' @export
as_qgraph <- function(x, network = NULL, threshold = 0.5, ...) {
  need_package("qgraph")
  values <- weights(x, network, threshold)
  directed <- network_of(x, network)$directed
  defaults <- list(
    labels = colnames(values), directed = directed, diag = directed, weighted = TRUE, edgelist = FALSE,
    layout = "spring", theme = "colorblind", DoNotPlot = TRUE
  )
  do.call(qgraph::qgraph, c(list(values), utils::modifyList(defaults, list(...))))
}

# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method igraph::as.igraph
as.igraph.wishbone_fit <- function(x, ...) as_igraph(x, ...)

# posterior's other formats and summaries all start from this method.
#' @exportS3Method posterior::as_draws
as_draws.wishbone_fit <- function(x, ...) {
  draws <- x$draws
  if (is.null(draws)) {
    abort("input", "the run has no draws yet", "go on with resume()")
  }
  counts <- table(draws$.chain)
  if (min(counts) < max(counts)) {
    warn(sprintf("the chains differ in length, so each is cut to %d draws; resume() evens them", min(counts)))
    draws <- draws[sequence(counts) <= min(counts), ]
  }
  posterior::as_draws_df(draws)
}

# nolint end
