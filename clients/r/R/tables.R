number_pattern <- "^-?(0|[1-9][0-9]*)(\\.[0-9]+)?([eE][-+]?[0-9]+)?$"

# The columns that hold names, which stay text even if they look like numbers or NA.
name_columns <- c(
  "node", "from", "to", "variable", "measure", "first", "second", "covariate", "column", "edges", "change"
)

text_columns <- function(table) {
  switch(table,
    block_edges = "node",
    sensitivity = c(name_columns, "edge_prior", "scale"),
    name_columns
  )
}

# The engine puts an apostrophe before text that a spreadsheet would run as a formula.
unguard <- function(x) sub("^'(?=[ ']*[-=+@\t\r\n])", "", x, perl = TRUE)

# read.csv() would trim and mend the names.
scan_cells <- function(connection, ...) {
  scan(connection, ..., sep = ",", quote = '"', na.strings = character(), quiet = TRUE, encoding = "UTF-8")
}

# The columns of one of the engine's files, as text.
read_cells <- function(path) {
  connection <- file(path, "rt", encoding = "native.enc")
  on.exit(close(connection))
  header <- scan_cells(connection, "", nlines = 1)
  stats::setNames(scan_cells(connection, rep(list(""), length(header)), multi.line = FALSE), unguard(header))
}

# The first rows of a file of numbers, as a matrix. Finite numbers are JSON, which saves a string for each cell.
read_numbers <- function(path, rows) {
  connection <- file(path, "rt", encoding = "native.enc")
  on.exit(close(connection))
  header <- unguard(scan_cells(connection, "", nlines = 1))
  blocks <- lapply(diff(unique(c(seq(0, rows, by = 2000), rows))), function(count) {
    text <- paste(readLines(connection, count, ok = FALSE), collapse = ",")
    if (grepl("[NI]", text, perl = TRUE)) {
      return(parse_numbers(strsplit(text, ",", fixed = TRUE)[[1]]))
    }
    unlist(jsonlite::parse_json(paste0("[", text, "]")))
  })
  matrix(as.double(unlist(blocks)), rows, length(header), byrow = TRUE, dimnames = list(NULL, header))
}

read_table <- function(path, text = character()) {
  cells <- read_cells(path)
  is_number <- function(x) all(grepl(number_pattern, x, perl = TRUE) | x %in% c("NA", "NaN", "Inf", "-Inf"))
  convert <- function(x, name) if (name %in% text || !is_number(x)) unguard(x) else parse_numbers(x)
  list2DF(Map(convert, cells, names(cells)))
}

read_matrix <- function(path) {
  cells <- read_cells(path)[-1]
  matrix(parse_numbers(unlist(cells, use.names = FALSE)), length(cells), dimnames = list(names(cells), names(cells)))
}

# A list of JSON objects as a data frame. A field that is a list of text becomes a list column.
records_frame <- function(records, fields = setdiff(names(records[[1]]), "event")) {
  if (length(records) == 0) {
    return(data.frame())
  }
  list2DF(lapply(stats::setNames(nm = fields), function(field) {
    values <- lapply(records, function(record) record[[field]] %||% NA_real_)
    values <- rapply(values, as.double, "integer", how = "replace") # JSON does not tell 1 from 1.0
    if (is.list(values[[1]])) lapply(values, function(x) as.character(unlist(x))) else unlist(values)
  }))
}
