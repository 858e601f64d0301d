# The keys that take a list, which R does not tell from a single value.
list_keys <- c(
  "accept", "adjust", "columns", "command", "exclude", "factor", "graphs", "groups", "levels", "monitor", "na",
  "precisions", "predict", "targets"
)

# The lines of a spec. Each node, data set, plugin and move is a table of its own, so that errors name it.
as_toml <- function(spec) {
  spec <- Filter(length, spec)
  unlist(Map(function(name, part) {
    if (name == "moves") {
      return(lapply(if (has_names(part) && !is.list(part[[1]])) list(part) else part, toml_table, "[[moves]]"))
    }
    if (name %in% c("data", "nodes", "plugins")) {
      return(Map(toml_table, part, sprintf("[%s.%s]", name, toml_key(names(part) %||% ""))))
    }
    toml_table(part, sprintf("[%s]", toml_key(name)))
  }, names(spec), spec), use.names = FALSE)
}

toml_table <- function(keys, heading) {
  if (length(keys) > 0 && !has_names(keys)) {
    abort("input", sprintf("%s of the spec must be a named list", heading))
  }
  c(heading, toml_pairs(keys, heading))
}

toml_pairs <- function(keys, place) {
  keys <- Filter(Negate(is.null), as.list(keys))
  values <- Map(function(key, value) {
    if (key %in% list_keys && is.atomic(value)) {
      value <- as.list(unname(value))
    } else if (key == "communities" && is.list(value)) {
      value <- lapply(value, as.list)
    }
    toml_value(value, paste(place, key))
  }, names(keys), keys)
  sprintf("%s = %s", toml_key(as.character(names(keys))), as.character(values))
}

toml_value <- function(x, place) {
  if (is_table(x)) {
    x <- lapply(seq_len(nrow(x)), function(i) unname(as.list(x[i, , drop = FALSE])))
  }
  if (is.list(x) && has_names(x)) {
    return(sprintf("{ %s }", toString(toml_pairs(x, place))))
  }
  if (is.list(x)) {
    return(sprintf("[%s]", toString(vapply(x, toml_value, "", place))))
  }
  text <- toml_scalars(x, place)
  if (length(x) == 1 && !inherits(x, "AsIs")) text else sprintf("[%s]", toString(text))
}

toml_scalars <- function(x, place) {
  if (!is.atomic(x) || anyNA(x)) {
    abort("input", sprintf("%s of the spec must be text, numbers, TRUE or FALSE, and not NA", place))
  }
  if (is.logical(x)) {
    return(tolower(x))
  }
  if (is.numeric(x)) tolower(format_numbers(x)) else toml_string(option_text(x, place))
}

toml_string <- function(x) {
  x <- gsub('(["\\\\])', "\\\\\\1", as_utf8(x))
  for (code in c(1:31, 127)) {
    x <- gsub(intToUtf8(code), sprintf("\\u%04x", code), x, fixed = TRUE)
  }
  sprintf('"%s"', x)
}

toml_key <- function(x) ifelse(grepl("^[A-Za-z0-9_-]+$", x), x, toml_string(x))
