# Calls `use` with the path of a spec's file, and the terms for reword().
with_spec <- function(spec, data, use) {
  if (is_string(spec) && is.null(data)) {
    return(use(path.expand(spec), list(toml = TRUE)))
  }
  home <- getwd()
  if (is_string(spec)) {
    home <- dirname(normalizePath(spec, winslash = "/", mustWork = FALSE))
    spec <- read_spec(spec)
  }
  spec <- add_data(spec, data)
  stage <- new_stage()
  on.exit(unlink(stage, recursive = TRUE))
  path <- file.path(stage, "spec.toml")
  # A plugin runs in its spec's folder, also when the run is resumed.
  if (any(vapply(spec$plugins, function(plugin) "command" %in% names(plugin), NA))) {
    path <- tempfile(".wishbone-", home, ".toml")
    on.exit(unlink(path), add = TRUE)
  }
  files <- stats::setNames(list("the spec"), path)
  for (at in seq_along(spec$data)) {
    name <- names(spec$data)[at]
    keys <- spec$data[[at]]
    if (is_table(keys$file)) {
      file <- file.path(stage, sprintf("data-%d.csv", at))
      whole <- reads_whole(spec$nodes, name)
      keys <- c(write_frame(keys$file, keys[names(keys) != "file"], file, whole), file = file)
      keys$ordinal <- NULL
      files[[file]] <- sprintf("the data frame %s", r_quote(name))
    }
    spec$data[[at]] <- data_keys(keys, home)
  }
  spec$nodes <- if (!is.null(spec$nodes)) lapply(spec$nodes, anchor_files, home)
  use(write_utf8(as_toml(spec), path), list(files = files))
}

# Whether a node names the data set without a column, as observed = "d" and "d %*% b" do.
reads_whole <- function(nodes, name) {
  texts <- unlist(lapply(nodes, function(node) Filter(is_string, as.list(node))))
  any(grepl(sprintf("(*UCP)(?<![\\w.])\\Q%s\\E(?![\\w.])", name), texts, perl = TRUE))
}

read_spec <- function(path) {
  text <- text_of(call_engine("read-spec", arguments = path.expand(path)))
  spec <- jsonlite::parse_json(text, bigint_as_char = TRUE)
  spec$data <- lapply(spec$data, function(keys) {
    lapply(keys, function(value) if (is.list(value) && is.null(names(value))) unlist(value) else value)
  })
  spec
}

is_named_list <- function(x) is.list(x) && !is.data.frame(x) && has_names(x)

# Returns the spec with each data set as a list of keys, whose `file` is a path or a table.
add_data <- function(spec, data) {
  if (!is_named_list(spec)) {
    abort("input", "`spec` must be the path of a TOML file, or a named list", "for a table alone, use fit()")
  }
  if (is_table(data) && length(unique(lapply(spec$data, function(x) data_set(x)$file))) == 1) {
    data <- lapply(spec$data, function(x) data)
  }
  if (!all(vapply(Filter(length, list(data, spec$data)), is_named_list, NA))) {
    abort("input", "the data sets need names", "write data = list(d = frame)", key = "data")
  }
  spec$data <- lapply(spec$data, data_set)
  for (name in names(data)) {
    keys <- as.list(spec$data[[name]])
    keys$file <- if (is_string(data[[name]])) absolute(data[[name]], getwd()) else data[[name]]
    spec$data[[name]] <- if (is_table(keys$file)) keys[!names(keys) %in% file_options] else keys
  }
  spec
}

data_set <- function(x) if (is_table(x) || is.character(x)) list(file = x) else as.list(x)

# The keys of a data set, from the forms that fit() takes too.
data_keys <- function(keys, home) {
  if (!is.null(keys[["levels"]])) {
    keys$levels <- level_orders(keys$levels)
  }
  if (!is.null(keys[["na"]])) {
    keys$na <- option_text(keys$na, "na")
  }
  if (!is.null(keys[["where"]])) {
    keys$where <- as.list(keys$where)
  }
  if (is_string(keys$file)) {
    keys$file <- absolute(keys$file, home)
  }
  keys
}

absolute <- function(path, home) {
  path <- path.expand(path)
  if (grepl("^([A-Za-z]:)?[/\\\\]", path)) path else file.path(home, path)
}

# The spec is written elsewhere, so a node's paths become absolute. Text with a dot or a slash may be an expression too.
anchor_files <- function(keys, home) {
  lapply(keys, function(value) {
    is_file <- is_string(value) && grepl("[./]", value) && utils::file_test("-f", absolute(value, home))
    if (is_file) absolute(value, home) else value
  })
}
