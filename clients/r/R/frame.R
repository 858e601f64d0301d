is_table <- function(x) length(dim(x)) == 2

file_options <- c("delimiter", "decimal", "encoding", "header", "skip", "header_rows", "sheet", "literal")

# Writes a data frame or matrix to `path`, and returns the options under which the engine reads it as it was meant.
# `whole` says that the columns are all variables unless left out, and not only there for expressions to name.
write_frame <- function(data, options, path, whole = TRUE) {
  for (name in intersect(names(options), file_options)) {
    abort("input", sprintf("`%s` describes a file, and the data are not one", name), "leave it out", key = name)
  }
  if (isTRUE(options$transpose)) {
    data <- transposed(data)
    options$transpose <- NULL
  }
  columns <- columns_of(data)
  # A covariance matrix that was read from a file may still have its row names in a column.
  if (!is.null(options[["n"]]) && identical(as.character(columns[[1]]), names(columns)[-1])) {
    columns <- columns[-1]
  }
  options <- name_positions(options, names(columns))
  columns <- check_columns(columns, expand_names(options$exclude, names(columns)))
  if (!is.null(options[["na"]])) {
    columns <- lapply(columns, drop_marks, option_text(options[["na"]], "na"))
    options[["na"]] <- NULL
  }
  options$where <- where_labels(options$where, columns)
  unordered <- names(Filter(function(x) is.factor(x) && !is.ordered(x), columns))
  covariates <- expand_names(options$adjust, names(columns), options$exclude)
  options$factor <- union(options$factor, intersect(covariates, names(Filter(is.factor, columns))))
  factors <- expand_names(options$factor, names(columns), options$exclude)
  labelled <- c(options$group, options$subject, options$day, names(options$where), factors)
  free <- setdiff(unordered, c(labelled, options[["time"]], expand_names(options$exclude, names(columns))))
  named <- intersect(free, options$columns)
  columns[named] <- Map(as_variable, columns[named], named)
  if (whole) {
    options$exclude <- c(options$exclude, coded_factors(columns[setdiff(free, named)], options$columns))
  }
  # With more than ten ranks, the engine must be told that they are categories. That is a flag, and no key of a spec.
  options$ordinal <- names(Filter(function(x) is.ordered(x) && nlevels(x) > 10, columns))
  write_columns(Map(plain_column, columns, names(columns) %in% labelled), path)
  c(Filter(length, options), literal = TRUE)
}

columns_of <- function(data) {
  if (nrow(data) == 0 || ncol(data) == 0) {
    abort("input", sprintf("the data have %d rows and %d columns", nrow(data), ncol(data)))
  }
  names <- column_names(data)
  if (is.data.frame(data)) {
    return(stats::setNames(as.list(data), names))
  }
  data <- unclass(as.matrix(data))
  stats::setNames(lapply(seq_along(names), function(j) unname(data[, j])), names)
}

column_names <- function(data) {
  names <- colnames(data) %||% character(ncol(data))
  blank <- is.na(names) | names == ""
  names[blank] <- paste0("V", which(blank))
  for (name in names[duplicated(names)]) {
    cure <- "rename one, as make.unique() does"
    abort("input", sprintf("several columns are named %s", r_quote(name)), cure, column = name)
  }
  as_utf8(names)
}

# The names of the variables are the first column of text, or else the row names.
transposed <- function(data) {
  if (is.data.frame(data)) {
    text <- vapply(data, function(x) is.character(x) || is.factor(x), NA)
    if (sum(text) > 1) {
      problem <- sprintf("with transpose = TRUE, only one of %s can name the variables", listed(names(data)[text]))
      abort("input", problem, "drop the others")
    }
    names <- if (any(text)) as.character(data[[which(text)]]) else rownames(data)
    data <- as.matrix(as.data.frame(data)[!text])
    rownames(data) <- names
  }
  t(as.matrix(data))
}

# Numbers stand for columns by position.
name_positions <- function(options, names) {
  for (option in intersect(names(options), column_options)) {
    value <- options[[option]]
    if (is.numeric(value) && !all(value %in% seq_along(names))) {
      problem <- sprintf("numbers in `%s` are positions, from 1 to %d", option, length(names))
      abort("input", problem, "give a name as text", key = option)
    }
    options[[option]] <- if (is.numeric(value)) names[value] else as_utf8(option_text(value, option))
  }
  options
}

# The columns that names, ranges and wildcards stand for. A real name wins, as in the engine.
expand_names <- function(patterns, names, exclude = NULL) {
  matched <- lapply(setdiff(patterns, names), function(pattern) {
    ends <- match(strsplit(pattern, ":", fixed = TRUE)[[1]], names)
    if (length(ends) == 2 && !anyNA(ends)) {
      return(names[ends[1]:ends[2]])
    }
    grep(paste0("(?s)^\\Q", gsub("*", "\\E.*\\Q", pattern, fixed = TRUE), "\\E$"), names, value = TRUE, perl = TRUE)
  })
  c(intersect(patterns, names), setdiff(unlist(matched), if (length(exclude) > 0) expand_names(exclude, names)))
}

check_columns <- function(columns, excluded) {
  is_flat <- function(x) inherits(x, "POSIXlt") || is.atomic(x) && NCOL(x) == 1 && !is.complex(x) && !is.raw(x)
  for (name in names(Filter(Negate(is_flat), columns))) {
    if (!name %in% excluded) {
      problem <- sprintf("the column %s does not hold one real number or text in each row", r_quote(name))
      abort("input", problem, sprintf("leave it out with exclude = %s", r_quote(name)), column = name)
    }
    columns[[name]] <- rep(NA, NROW(columns[[name]]))
  }
  columns
}

# A value of a labelled column may be given by its code.
where_labels <- function(where, columns) {
  if (!has_names(where)) {
    return(where)
  }
  Map(function(value, name) {
    if (inherits(columns[[name]], "haven_labelled")) value_labels(columns[[name]], value) else as_labels(value)
  }, where, names(where))
}

has_number_labels <- function(x) any(!is.na(suppressWarnings(as.numeric(levels(x)))))

# An unordered factor that `columns` names. Two levels are in order either way, and words are left to the engine.
as_variable <- function(x, name) {
  if (nlevels(droplevels(x)) <= 2) {
    return(as.ordered(droplevels(x)))
  }
  if (has_number_labels(x)) {
    problem <- sprintf("the column %s is a factor with no order, so it cannot be a variable", r_quote(name))
    abort("input", problem, "give it one with ordered(), or name it in `adjust` or `group`", column = name)
  }
  x
}

# The unordered factors that the engine would take for numbers.
coded_factors <- function(factors, chosen) {
  coded <- names(Filter(has_number_labels, factors))
  lost <- if (is.null(chosen)) coded else expand_names(chosen[grepl("[*:]", chosen)], as.character(coded))
  if (length(lost) > 0) {
    cure <- "use ordered(), or name it in `adjust`, `group` or `exclude`"
    warn(sprintf("left out %s: a factor with no order is not a variable; %s", listed(lost), cure))
  }
  coded
}
