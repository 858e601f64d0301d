#' @rdname wishbone_fit
#' @export
print.wishbone_fit <- function(x, rows = 10, ...) {
  draws <- unlist(x$info$draws)
  warnings <- as.character(unlist(x$info$warnings))
  verdict <- if (x$converged) "converged" else "NOT CONVERGED"
  if (x$info$status != "complete") {
    verdict <- if (x$converged) "PARTIAL" else "PARTIAL and not yet reliable"
  }
  cat(sprintf("Wishbone fit: %s draws from %d chains, %s\n", big(sum(draws)), length(draws), verdict))
  print_wrapped(attr(x, "choices"))
  for (name in utils::head(x$networks, 6)) {
    print_network(network_of(x, name), if (length(x$networks) > 1) ceiling(rows / 2) else rows)
  }
  if (length(x$networks) > 6) {
    cat(sprintf("\n... and %d more networks\n", length(x$networks) - 6))
  }
  if (length(x$networks) == 0 && !is.null(x$summary)) {
    cat("\n")
    print_rows(x$summary[c("variable", "mean", "sd", "q5", "q95", "ess_bulk", "rhat")], rows, "summary")
  }
  cat("\n")
  print_wrapped(c(
    sprintf("Approximate: %s", unlist(x$info$approximations)),
    sprintf("Warning: %s", vapply(utils::head(warnings, 3), reword, "")),
    if (length(warnings) > 3) sprintf("... and %d more in $info$warnings", length(warnings) - 3),
    if (x$info$status != "complete") sprintf("The run is not finished (%s); resume() goes on with it.", x$info$status),
    if (!is.null(x$summary)) paste("Tables:", toString(names(Filter(is.data.frame, unclass(x)))))
  ))
  cat("Folder: ", x$folder, "\n", sep = "")
  invisible(x)
}

big <- function(x) formatC(x, format = "d", big.mark = ",")

print_wrapped <- function(lines) writeLines(strwrap(lines, getOption("width"), exdent = 2))

print_network <- function(network, rows) {
  edges <- edges_above(network, 0.5)
  cat(sprintf(
    "\nNetwork %s: %d variables, %d %s%s with probability above 0.5\n", network$name, length(network$variables),
    nrow(edges), if (network$directed) "arrow" else "edge", if (nrow(edges) == 1) "" else "s"
  ))
  edges <- edges[order(-round(edges$probability, 3), -abs(edges[[network$weight]])), ]
  shown <- c("probability", if (network$weighted) network$weight)
  edges[shown] <- round(edges[shown], 3)
  print_rows(edges[c("from", "to", shown)], rows, if (network$directed) "temporal" else "edges")
}

print_rows <- function(frame, rows, table) {
  if (nrow(frame) > 0) {
    print(utils::head(frame, rows), digits = 3, row.names = FALSE)
  }
  if (nrow(frame) > rows) {
    cat(sprintf(" ... and %s more in $%s\n", big(nrow(frame) - rows), table))
  }
}

# A list that prints as the command's own words.
with_text <- function(x, events, class, terms = list()) {
  structure(x, text = reword(text_of(events), terms), class = c(class, "wishbone_output"))
}

#' @export
print.wishbone_output <- function(x, ...) {
  cat(attr(x, "text"))
  invisible(x)
}
