# Calls `use` with the path of a spec's file, and the terms for reword().
with_spec <- function(spec, data, use) {
  if (is_string(spec) && is.null(data)) {
    return(use(path.expand(spec), list()))
  }
  check_spec(spec, data)
  stage <- new_stage()
  on.exit(unlink(stage, recursive = TRUE))
  for (name in names(data)) {
    keys <- data_set(spec$data[[name]])
    keys$file <- data[[name]]
    spec$data[[name]] <- keys
  }
  path <- file.path(stage, "spec.toml")
  # A plugin runs in its spec's folder, also when the run is resumed.
  if (any(vapply(spec$plugins, function(plugin) "command" %in% names(plugin), NA))) {
    path <- tempfile(".wishbone-", getwd(), ".toml")
    on.exit(unlink(path), add = TRUE)
  }
  files <- stats::setNames(list("the spec"), path)
  for (at in seq_along(spec$data)) {
    name <- names(spec$data)[at]
    keys <- data_set(spec$data[[at]])
    if (is_table(keys$file)) {
      file <- file.path(stage, sprintf("data-%d.csv", at))
      keys <- c(write_frame(keys$file, keys[names(keys) != "file"], file, in_spec = TRUE), file = file)
      files[[file]] <- sprintf("the data frame %s", r_quote(name))
    }
    spec$data[[at]] <- data_keys(keys)
  }
  spec$nodes <- if (!is.null(spec$nodes)) lapply(spec$nodes, anchor_files, c("edges", "edge_prior", "scale"))
  use(write_utf8(as_toml(spec), path), list(files = files))
}

check_spec <- function(spec, data) {
  if (is_string(spec)) {
    abort("input", "`data` goes only with a spec that is a list", "name the data's file in the TOML file, or give a list")
  }
  is_named_list <- function(x) is.list(x) && !is.data.frame(x) && has_names(x)
  if (!is_named_list(spec)) {
    abort("input", "`spec` must be the path of a TOML file, or a named list", "for a table alone, use fit()")
  }
  if (!all(vapply(Filter(length, list(data, spec$data)), is_named_list, NA))) {
    abort("input", "the data sets need names", "write data = list(d = frame)", key = "data")
  }
}

data_set <- function(x) if (is_table(x) || is.character(x)) list(file = x) else as.list(x)

# The keys of a data set, from the forms that fit() takes too.
data_keys <- function(keys) {
  if (!is.null(keys[["levels"]])) {
    keys$levels <- level_orders(keys$levels)
  }
  if (!is.null(keys[["na"]])) {
    keys$na <- option_text(keys$na, "na")
  }
  if (!is.null(keys[["where"]])) {
    keys$where <- lapply(keys$where, as_labels)
  }
  anchor_files(keys, "file", always = TRUE)
}

# The spec's file is not in the working directory, so its paths become absolute. In a node, text with a dot or a slash
# may be a path or an expression.
anchor_files <- function(keys, names, always = FALSE) {
  for (name in intersect(names, names(Filter(is_string, keys)))) {
    path <- path.expand(keys[[name]])
    if (always || grepl("[./]", path) && file.exists(path)) {
      keys[[name]] <- if (grepl("^([A-Za-z]:)?[/\\\\]", path)) path else file.path(getwd(), path)
    }
  }
  keys
}
