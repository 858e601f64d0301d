# Puts a message of the engine in R's terms. `terms` may have `files`, what to call each temporary file, by its path;
# `columns`, the names in the data; `folder`; and `toml`, which says that advice about keys is for a TOML file.
reword <- function(text, terms = list()) {
  text <- sub("\nRun '[^\n]* --help' for usage\\.$", "", text)
  text <- sub('^invalid argument (".*") for "(--[a-z-]+)" flag: .*', "\\2 cannot be \\1; see its help page", text)
  for (path in names(terms$files)) {
    if (grepl(path, text, fixed = TRUE)) {
      text <- gsub(paste0("\\Q", path, "\\E(:\\d+)?"), terms$files[[path]], text, perl = TRUE)
      text <- gsub(" \\(lines? \\d+( and \\d+)?\\)", "", text)
      text <- if (endsWith(path, ".csv")) lines_as_rows(text, terms$columns) else text
    }
  }
  if (!isTRUE(terms$toml)) {
    text <- reword_keys(text)
  }
  reword_flags(reword_commands(text, terms$folder), terms$columns)
}

quoted_text <- '"(?:[^"\\\\]|\\\\.)*"'

# Replaces each match outside double quotes by what `change` makes of its groups.
replace_matches <- function(text, pattern, change) {
  found <- gregexpr(paste0(quoted_text, "(*SKIP)(*FAIL)|", pattern), text, perl = TRUE)
  matches <- regmatches(text, found)[[1]]
  groups <- regmatches(matches, regexec(pattern, matches, perl = TRUE))
  regmatches(text, found) <- list(vapply(groups, function(x) do.call(change, as.list(x[-1])), ""))
  text
}

# The names take the first line of the file, and one more for each line feed in them.
lines_as_rows <- function(text, names) {
  above <- 1 + sum(nchar(gsub("[^\n]", "", names)), na.rm = TRUE)
  replace_matches(text, "\\bline(s?) (\\d+(?: and \\d+)?)", function(plural, numbers) {
    rows <- as.numeric(strsplit(numbers, " and ", fixed = TRUE)[[1]]) - above
    paste0("row", plural, " ", paste(sprintf("%.0f", rows), collapse = " and "))
  })
}

reword_keys <- function(text) {
  aside <- sprintf(' \\((?:in a spec,|in Go,|the flag is) (?:%s|[^()"])*\\)', quoted_text)
  text <- gsub(aside, "", text, perl = TRUE)
  text <- gsub(sprintf("(\\w = )\\[(%s)\\]", quoted_text), "\\1\\2", text, perl = TRUE)
  text <- gsub(sprintf("(\\w = )\\[(%s(?:, %s)+)\\]", quoted_text, quoted_text), "\\1c(\\2)", text, perl = TRUE)
  gsub("(?<=\\w = )(true|false)\\b", "\\U\\1", text, perl = TRUE)
}

reword_commands <- function(text, folder) {
  if (!is.null(folder)) {
    for (written in c(shQuote(folder, "sh"), folder)) {
      text <- gsub(paste("engine resume", written), sprintf("resume(%s)", r_quote(folder)), text, fixed = TRUE)
    }
  }
  text <- gsub(") --allow-plugins", ", allow_plugins = TRUE)", text, fixed = TRUE)
  text <- gsub("engine resume --draws (\\w+)", "resume(fit, draws = \\1)", text)
  text <- gsub("engine summary\\b", "load_fit(folder, refresh = TRUE)", text)
  gsub("\\bengine (fit|run|resume|check|compare|report|sensitivity|simulate)\\b", "\\1()", text)
}

# The words that are a flag's value when they follow it, as opposed to the rest of the sentence.
flag_words <- c(
  "gaussian", "copula", "studentt", "counts", "dpmixture", "learn", "blocks", "drop", "impute", "next", "standardize",
  "rank-normal", "center", "none", "dmy", "mdy", "ymd", "bounded", "gwishart"
)

switches <- c("force", "transpose", "shared_graph", "allow_plugins", "literal")

reword_flags <- function(text, columns) {
  item <- sprintf("(?:%s|'[^']*'|[^\\s,;()\"]*[^\\s,;:.()\"])", quoted_text)
  pattern <- sprintf("(?<![\\w/-])--([a-z][a-z-]*)(?:(=| (?!--))(%s(?:,%s)*))?", item, item)
  text <- replace_matches(text, pattern, function(flag, sign, value) {
    name <- chartr("-", "_", flag)
    if (!name %in% c(names(formals(fit)), names(formals(simulate)), "network", switches)) {
      return(paste0("--", flag, sign, value))
    }
    value <- sub("^'(.*)'$", if (sign == "=") "\\1" else '"\\1"', value)
    items <- regmatches(value, gregexpr(item, value, perl = TRUE))[[1]]
    if (sign == "=" || !name %in% switches && are_values(name, items, columns)) {
      return(paste(name, "=", r_value(items, numbers = !name %in% column_options)))
    }
    paste0(if (name %in% switches) paste(name, "= TRUE") else paste0("`", name, "`"), sign, value)
  })
  gsub(sprintf("(\\w = (?:%s|c\\([^()]*\\)|[\\w.-]+))(?= \\w+ = )", quoted_text), "\\1,", text, perl = TRUE)
}

are_values <- function(name, items, columns) {
  words <- if (name %in% column_options) columns else flag_words
  length(items) > 0 && (name == "accept" && !items[1] %in% c("must", "takes") || length(items) > 1 ||
    items %in% words || grepl('^(-?\\.?[0-9]|")', items))
}

r_value <- function(items, numbers) {
  logical <- items %in% c("true", "false")
  bare <- startsWith(items, '"') | numbers & grepl(number_pattern, items)
  items <- ifelse(logical, toupper(items), ifelse(bare, items, r_quote(items)))
  if (length(items) == 1) items else sprintf("c(%s)", paste(items, collapse = ", "))
}
