#' Networks as matrices
#'
#' `probabilities()` gives each edge's posterior probability. `weights()` gives the posterior mean partial
#' correlations, or the coefficients of a temporal network.
#'
#' @param x,object A [wishbone_fit].
#' @param network Which network, if the run has several: one of `x$networks`, a group's value, or `"temporal"`,
#'   `"within"` or `"between"`.
#' @param threshold Gives 0 to the pairs whose probability is not above this. 0.5 is the median graph.
#' @param ... Not used.
#' @return A square matrix with the variables' names. In a temporal network a row predicts a column. In the others
#'   the diagonal is 0.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' result <- fit(iris, group = "Species", seed = 1)
#' probabilities(result, "setosa")
#' weights(result, "setosa", threshold = 0.5)
#' @export
probabilities <- function(x, network = NULL) square(network_of(x, network), "probability")

#' @importFrom stats weights
#' @export
stats::weights

#' @rdname probabilities
#' @export
weights.wishbone_fit <- function(object, network = NULL, threshold = NULL, ...) {
  chkDots(...)
  chosen <- network_of(object, network)
  if (!chosen$weighted) {
    problem <- sprintf("the graph %s has no weights of its own", r_quote(chosen$name))
    abort("input", problem, "choose a network that shares it, or use probabilities()")
  }
  if (!is.null(threshold)) {
    chosen$edges <- edges_above(chosen, threshold)
  }
  square(chosen, chosen$weight)
}

square <- function(network, column) {
  names <- network$variables
  values <- matrix(0, length(names), length(names), dimnames = list(names, names))
  ends <- cbind(match(network$edges$from, names), match(network$edges$to, names))
  values[ends] <- network$edges[[column]]
  if (!network$directed) {
    values[ends[, 2:1, drop = FALSE]] <- network$edges[[column]]
  }
  values
}

edges_above <- function(network, threshold) {
  if (!is.numeric(threshold) || !isTRUE(threshold >= 0 & threshold < 1)) {
    abort("input", "`threshold` must be a probability below 1", "try threshold = 0.5", key = "threshold")
  }
  network$edges[which(network$edges$probability > threshold), ]
}

# The engine's own names: the undirected networks first, then the temporal ones.
network_names <- function(tables) {
  undirected <- unique(tables[["edges"]]$node)
  directed <- unique(tables[["temporal"]]$node)
  alone <- length(directed) == 1 && !"temporal" %in% undirected
  c(undirected, if (alone) "temporal" else sprintf("temporal_%s", directed))
}

network_of <- function(x, name) {
  if (!inherits(x, "wishbone_fit")) {
    abort("input", "this needs a fit", "use what fit(), run() or load_fit() returns")
  }
  name <- choose_network(x, name)
  directed <- !name %in% x$edges$node
  table <- if (directed) x$temporal else x$edges
  nodes <- c(unique(x$edges$node), unique(x$temporal$node))
  edges <- table[table$node == nodes[match(name, x$networks)], names(table) != "node"]
  weight <- if (directed) "coefficient" else "partial_correlation"
  # A fixed graph lists only its edges, so its lone variables are known from another table.
  variables <- unique(c(x$strength$variable[x$strength$node == name], rbind(edges$from, edges$to)))
  list(
    name = name, directed = directed, edges = edges, variables = variables,
    weight = weight, weighted = nrow(edges) == 0 || !all(is.na(edges[[weight]]))
  )
}

choose_network <- function(x, name) {
  if (length(x$networks) == 0) {
    cure <- if (x$info$status == "complete") "its results are in $summary" else "go on with resume()"
    abort("input", "the run has no network", cure)
  }
  if (is.null(name) && length(x$networks) == 1) {
    return(x$networks)
  }
  known <- c(stats::setNames(nm = x$networks), network_aliases(x))
  if (is.null(name)) {
    abort("input", sprintf("the run has the networks %s", listed(x$networks)), "choose one with `network`")
  }
  at <- if (length(name) == 1) match(as_labels(name), names(known)) else NA
  if (is.na(at)) {
    abort("input", sprintf("the run has no network %s", deparse1(name)), paste("choose one of", listed(names(known))))
  }
  known[[at]]
}

# Networks by their group's value, and "within".
network_aliases <- function(x) {
  nodes <- x$info$spec$nodes
  aliases <- character()
  for (contrast in Filter(function(node) node$type == "contrast", nodes)) {
    own <- function(name) if (name %in% x$networks) name else nodes[[name]]$graph
    groups <- contrast$groups %||% contrast$precisions
    aliases <- c(aliases, stats::setNames(vapply(contrast$precisions, own, ""), groups))
  }
  others <- setdiff(x$edges$node, "between")
  c(aliases, if (length(others) == 1) c(within = others))
}
