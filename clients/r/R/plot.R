#' Draw the networks of a fit
#'
#' Draws each network as the report lays it out, so that a variable has one place in all of them. A line's width is the
#' size of its weight. Blue is positive, and red and dashed is negative.
#'
#' @inheritParams as_igraph
#' @param network The networks to draw; by default all, side by side.
#' @param fdr In place of `threshold`, keeps as many edges as this Bayesian false discovery rate allows.
#' @param main The titles; by default the networks' names, if the run has several.
#' @param cex The size of the labels.
#' @param ... Passed on to [graphics::text()] for the labels.
#' @return Invisibly, a list with each network's data frames of `nodes` and `edges`, as drawn.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' plot(fit(swiss, seed = 1))
#' @export
plot.wishbone_fit <- function(x, network = NULL, threshold = 0.5, fdr = NULL, main = NULL, cex = 0.8, ...) {
  names <- vapply(as.list(network %||% x$networks), choose_network, "", x = x)
  if (length(names) == 0) {
    choose_network(x, NULL)
  }
  flags <- as_flags(if (is.null(fdr)) list(threshold = threshold) else list(fdr = fdr))
  scenes <- lapply(stats::setNames(nm = names), read_scene, x = x, flags = flags)
  settings <- list(mar = c(0.5, 0.5, 2, 0.5), xpd = NA)
  if (length(scenes) > 1) {
    settings$mfrow <- grDevices::n2mfrow(length(scenes), asp = 1.5)
  }
  before <- graphics::par(settings)
  on.exit(graphics::par(before))
  heaviest <- max(0.01, abs(unlist(lapply(scenes, function(scene) scene$edges$weight))), na.rm = TRUE)
  main <- rep_len(main %||% if (length(x$networks) > 1) as.character(network %||% names) else "", length(scenes))
  for (i in seq_along(scenes)) {
    draw_scene(scenes[[i]], heaviest, cex, ...)
    graphics::title(main[i])
  }
  invisible(scenes)
}

# The layout and the choice of edges are the engine's. Its GraphML numbers the nodes in the order of the variables.
read_scene <- function(name, x, flags) {
  flags <- c(flags, as_flags(list(format = "graphml", network = name)))
  events <- suppressWarnings(call_engine("export", flags, folder_of(x)), "wishbone_warning")
  graphml <- text_of(events)
  elements <- function(tag) {
    regmatches(graphml, gregexpr(sprintf("(?s)<%s .*?</%s>", tag, tag), graphml, perl = TRUE))[[1]]
  }
  after <- function(start, text) {
    found <- regmatches(text, regexec(paste0(start, '([^<"]*)'), text, perl = TRUE))
    vapply(found, `[`, "", 2)
  }
  number <- function(start, text) as.numeric(after(start, text))
  nodes <- elements("node")
  edges <- elements("edge")
  list(
    nodes = data.frame(
      name = xml_unescape(after('key="name">', nodes)), x = number('key="x">', nodes), y = -number('key="y">', nodes)
    ),
    edges = data.frame(
      from = number('source="n', edges), to = number('target="n', edges),
      weight = number('key="(?:partial_correlation|coefficient)">', edges)
    ),
    directed = grepl('edgedefault="directed"', graphml, fixed = TRUE)
  )
}

xml_unescape <- function(text) {
  signs <- c(
    lt = "<", gt = ">", quot = '"', apos = "'", `#34` = '"', `#39` = "'",
    `#xA` = "\n", `#xD` = "\r", `#x9` = "\t", amp = "&"
  )
  for (name in names(signs)) {
    text <- gsub(paste0("&", name, ";"), signs[[name]], text, fixed = TRUE)
  }
  text
}

draw_scene <- function(scene, heaviest, cex, ...) {
  nodes <- scene$nodes
  radius <- max(diff(range(nodes$x)), diff(range(nodes$y)), 100) * min(0.035, 0.1 / sqrt(nrow(nodes)))
  graphics::plot.new()
  graphics::plot.window(range(nodes$x) + c(-4, 4) * radius, range(nodes$y) + c(-3, 3) * radius, asp = 1)
  edges <- scene$edges[order(abs(scene$edges$weight)), ]
  for (i in seq_len(nrow(edges))) {
    draw_edge(nodes[edges$from[i], ], nodes[edges$to[i], ], edges$weight[i] / heaviest, radius, scene$directed)
  }
  graphics::symbols(nodes$x, nodes$y, rep(radius, nrow(nodes)), inches = FALSE, add = TRUE, bg = "grey92")
  if (max(graphics::strwidth(nodes$name, cex = cex)) < 1.8 * radius) {
    graphics::text(nodes$x, nodes$y, nodes$name, cex = cex, ...)
  } else if (nrow(nodes) <= 150) {
    graphics::text(nodes$x, nodes$y - radius, nodes$name, pos = 1, offset = 0.2, cex = cex, ...)
  }
}

# `weight` is from -1 to 1, or NA for a graph that has none. Points are complex numbers.
draw_edge <- function(from, to, weight, radius, directed) {
  a <- complex(real = from$x, imaginary = from$y)
  b <- complex(real = to$x, imaginary = to$y)
  along <- (b - a) / Mod(b - a)
  path <- if (a == b) {
    a + radius * (1.3i + 0.8 * exp(1i * seq(-0.7, pi + 0.7, length.out = 30)))
  } else if (directed) {
    # Shifted to one side, so that the arrow back has room.
    c(a + radius * along, b - 1.15 * radius * along) + 0.3i * radius * along
  } else {
    c(a, b)
  }
  negative <- isTRUE(weight < 0)
  colour <- if (is.na(weight)) "grey40" else if (negative) "#c2452d" else "#2166ac"
  width <- if (is.na(weight)) 1.5 else 0.5 + (if (directed) 3 else 5) * abs(weight)
  graphics::lines(Re(path), Im(path), col = colour, lwd = width, lty = if (negative) "31" else "solid", lend = "butt")
  if (directed) {
    tip <- path[length(path)]
    heading <- tip - path[length(path) - 1]
    head <- tip + heading / Mod(heading) * radius * c(0.15, -0.6 + 0.35i, -0.6 - 0.35i)
    graphics::polygon(Re(head), Im(head), col = colour, border = NA)
  }
}
