# A column's values as text, by which a group, a subject or a `where` goes.
as_labels <- function(x) {
  if (inherits(x, "haven_labelled")) {
    return(value_labels(x))
  }
  if (inherits(x, "integer64")) {
    need_package("bit64")
  }
  text <- if (inherits(x, "POSIXt")) {
    format_times(as.POSIXct(x))
  } else if (is.numeric(x) && !inherits(x, "integer64")) {
    format_numbers(x)
  } else {
    as.character(x)
  }
  replace(text, is.na(x), NA)
}

# The offset from UTC keeps gaps right across a change of the clocks.
format_times <- function(x) {
  micros <- round(as.double(x) * 1e6)
  whole <- .POSIXct(micros %/% 1e6, attr(x, "tzone"))
  if (all(micros %% 1e6 == 0 & format(whole, "%H%M%S") == "000000", na.rm = TRUE)) {
    return(format(whole, "%Y-%m-%d"))
  }
  fraction <- sub("\\.?0*$", "", sprintf(".%06.0f", micros %% 1e6))
  paste0(format(whole, "%Y-%m-%dT%H:%M:%S"), fraction, sub("(..)$", ":\\1", format(whole, "%z")))
}

# The values of a column from haven, less those that its file declares missing.
unlabelled <- function(x) {
  values <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  if (!is.null(range)) {
    values[which(values >= range[1] & values <= range[2])] <- NA
  }
  replace(values, values %in% attr(x, "na_values"), NA)
}

value_labels <- function(x, values = unlabelled(x)) {
  labels <- attr(x, "labels", exact = TRUE)
  # A label that two values share would merge them.
  labels <- labels[!is.na(labels) & !names(labels) %in% names(labels)[duplicated(names(labels))]]
  at <- match(values, labels)
  replace(as_labels(values), !is.na(at), names(labels)[at[!is.na(at)]])
}

# Turns the marks of `na` into NA here, since the engine would take them for ranks too.
drop_marks <- function(x, marks) {
  numbers <- suppressWarnings(as.numeric(marks))
  if (is.factor(x)) {
    return(factor(x, setdiff(levels(x), marks), ordered = is.ordered(x)))
  }
  if (inherits(x, "haven_labelled")) {
    attr(x, "na_values") <- c(attr(x, "na_values"), unlabelled(x)[value_labels(x) %in% marks], numbers)
  } else if (is.numeric(x) && !inherits(x, "integer64")) {
    x[x %in% numbers] <- NA
  } else if (!is.logical(x)) {
    x[trimws(as_labels(x)) %in% marks] <- NA
  }
  x
}

# A column as plain numbers or text.
plain_column <- function(x, by_label) {
  if (by_label) {
    return(as_labels(x))
  }
  if (inherits(x, "haven_labelled")) {
    return(unlabelled(x))
  }
  if (is.ordered(x)) {
    return(as.integer(factor(x, setdiff(levels(x), NA))))
  }
  is_number <- is.logical(x) || is.numeric(x) || inherits(x, "difftime")
  if (is_number && !inherits(x, c("integer64", "hms"))) as.double(x) else as_labels(x)
}

# The cells of a plain column. Numbers with many values stay numbers, for write_columns() to format at speed.
as_cells <- function(x) {
  if (is.character(x)) {
    return(replace(csv_quote(x), is.na(x), "NA"))
  }
  if (length(unique(utils::head(x, 1000))) > 500) {
    return(as.double(x))
  }
  values <- unique(x)
  format_numbers(values)[match(x, values)]
}

write_columns <- function(columns, path) {
  cells <- unname(lapply(columns, as_cells))
  # One sprintf() for many columns makes a string for each row instead of each cell. It takes up to 100 arguments.
  blocks <- lapply(split(cells, seq_along(cells) %/% 99), function(block) {
    formats <- ifelse(vapply(block, is.character, NA), "%s", "%.17g")
    do.call(sprintf, c(paste(formats, collapse = ","), block))
  })
  rows <- if (length(blocks) == 1) blocks[[1]] else do.call(paste, c(unname(blocks), sep = ","))
  write_utf8(c(csv_list(names(columns)), rows), path)
}
