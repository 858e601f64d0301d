# The options that name several columns, and all that name columns.
name_lists <- c("columns", "exclude", "adjust", "factor", "ordinal")
column_options <- c(name_lists, "group", "subject", "day", "time", "offset")

# The arguments of the calling function that are not NULL.
given_options <- function(except) {
  names <- setdiff(names(formals(sys.function(sys.parent()))), c(except, "..."))
  Filter(Negate(is.null), mget(names, parent.frame()))
}

# Writes options as the engine's flags. `lists` names those that take several values between commas.
as_flags <- function(options, lists = name_lists) {
  flags <- Map(function(name, value) {
    values <- if (name %in% lists) csv_list(option_text(value, name)) else flag_values(name, value)
    sprintf("--%s=%s", chartr("_", "-", name), values)
  }, names(options), options)
  unlist(flags, use.names = FALSE)
}

csv_list <- function(x) if (length(x) > 0) paste(csv_quote(x), collapse = ",") else character()

flag_values <- function(name, value) {
  switch(name,
    na = ,
    accept = option_text(value, name),
    levels = level_orders(value),
    where = where_pairs(value),
    communities = community_lists(value),
    max_time = ,
    checkpoint_every = single_value(if (is.numeric(value)) as.difftime(value, units = "secs") else value, name),
    out = path.expand(single_value(value, name)),
    single_value(value, name)
  )
}

option_text <- function(value, name) {
  if (!is.atomic(value) || anyNA(value)) {
    abort("input", sprintf("`%s` must be text, numbers, TRUE or FALSE, and not NA", name), key = name)
  }
  if (inherits(value, "difftime")) {
    return(sprintf("%ss", format(as.double(value, units = "secs"), scientific = FALSE, digits = 15)))
  }
  if (is.logical(value)) tolower(value) else as_labels(value)
}

single_value <- function(value, name) {
  text <- option_text(value, name)
  if (length(text) != 1) {
    abort("input", sprintf("`%s` takes one value, not %d", name, length(text)), key = name)
  }
  text
}

# One order may be a vector of answers, and several a list. Text with commas is already in the engine's form.
level_orders <- function(value) {
  if (is.character(value) && all(grepl(",", value, fixed = TRUE))) {
    return(value)
  }
  orders <- lapply(if (is.list(value)) value else list(value), option_text, "levels")
  unlist(lapply(orders, function(order) if (length(order) == 1) order else csv_list(order)))
}

has_names <- function(x) !is.null(names(x)) && all(nzchar(names(x)))

where_pairs <- function(value) {
  if (length(value) > 0 && (!has_names(value) || any(lengths(value) != 1) || anyNA(value))) {
    abort("input", "`where` needs one value for each column", 'write it as list(site = "north")', key = "where")
  }
  sprintf("%s=%s", csv_quote(as.character(names(value))), csv_quote(vapply(as.list(value), as_labels, "")))
}

community_lists <- function(value) {
  if (is.data.frame(value) && all(c("variable", "community") %in% names(value))) {
    value <- stats::setNames(value$community, value$variable)
  }
  if (is.atomic(value) && has_names(value)) {
    value <- split(names(value), factor(value, unique(value)))
  }
  if (!is.list(value)) {
    return(path.expand(option_text(value, "communities")))
  }
  if (!has_names(value) || any(grepl("=", names(value), fixed = TRUE))) {
    cure <- 'write it as list(mood = c("q1", "q2"), worry = "GAD*")'
    abort("input", "each of `communities` needs a name, with no = in it", cure, key = "communities")
  }
  members <- vapply(value, function(x) toString(csv_list(option_text(x, "communities"))), "")
  paste0(names(value), "=", members)
}
