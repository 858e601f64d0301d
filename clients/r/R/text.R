`%||%` <- function(x, y) if (is.null(x)) y else x # nolint: object_name_linter.

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# In the C locale, text of no declared encoding is in practice UTF-8, which enc2utf8() would escape.
as_utf8 <- function(x) {
  locale <- l10n_info()
  if (!locale$MBCS && !locale$`Latin-1`) {
    Encoding(x[Encoding(x) == "unknown" & validUTF8(x)]) <- "UTF-8"
  }
  enc2utf8(x)
}

csv_quote <- function(x) sprintf('"%s"', gsub('"', '""', as_utf8(x), fixed = TRUE))

r_quote <- function(x) encodeString(x, quote = '"')

listed <- function(x) paste(r_quote(x), collapse = ", ")

write_utf8 <- function(lines, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(as_utf8(lines), connection, useBytes = TRUE)
  path
}

read_utf8 <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  Encoding(text) <- "UTF-8"
  text
}

# as.numeric() can be off in the last bit. jsonlite uses the C library, which rounds correctly.
parse_numbers <- function(text) {
  special <- match(text, c("NA", "NaN", "Inf", "-Inf"))
  numbers <- c(NA, NaN, Inf, -Inf)[special]
  plain <- is.na(special)
  numbers[plain] <- as.double(unlist(jsonlite::parse_json(paste0("[", paste(text[plain], collapse = ","), "]"))))
  numbers
}

# Text that reads back as the same number, and is 0.1 rather than 0.10000000000000001.
format_numbers <- function(x) {
  x <- as.double(x)
  text <- sprintf("%.15g", x)
  rounded <- which(is.finite(x) & parse_numbers(text) != x)
  text[rounded] <- sprintf("%.17g", x[rounded])
  replace(text, is.na(x), NA)
}

# A folder for the files that one call hands to the engine.
new_stage <- function() {
  stage <- tempfile("wishbone-input-", tempdir(check = TRUE))
  dir.create(stage)
  normalizePath(stage, winslash = "/")
}

new_folder <- function() tempfile("wishbone-", tempdir(check = TRUE))

# An interrupt ends a script, and with it R's temporary folder. So a default folder moves up beside that.
outlast_session <- function(folder) {
  home <- normalizePath(tempdir())
  if (is.null(folder) || dirname(normalizePath(folder)) != home || !startsWith(basename(folder), "wishbone-")) {
    return(folder)
  }
  lasting <- file.path(dirname(home), basename(folder))
  if (!interactive() && suppressWarnings(file.rename(folder, lasting))) lasting else folder
}
