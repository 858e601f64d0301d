#' Show the report of a run
#'
#' The report is the whole run on one page. Printed at the prompt, it opens in the IDE's viewer or the browser. In
#' R Markdown, Quarto and Jupyter it appears inline.
#'
#' @inheritParams resume
#' @param height The height of the inline page, in pixels.
#' @return The path of `report.html`, with the class `wishbone_report`. The file stands alone, and can be copied.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' report(fit(swiss, seed = 1))
#' @export
report <- function(x, height = 800, allow_plugins = NULL) {
  folder <- folder_of(x)
  path <- file.path(folder, "report.html")
  if (!file.exists(path)) {
    call_engine("report", as_flags(given_options(c("x", "height"))), folder, terms = list(folder = folder))
  }
  if (!file.exists(path)) {
    abort("input", "the run has no draws to report yet", "go on with resume()")
  }
  structure(path, height = height, class = "wishbone_report")
}

#' @export
print.wishbone_report <- function(x, ...) {
  cat("Report: ", x, "\n", sep = "")
  if (interactive()) {
    # RStudio's viewer shows only files in the session's temporary folder.
    copy <- tempfile("report-", fileext = ".html")
    file.copy(x, copy)
    getOption("viewer", utils::browseURL)(copy)
  }
  invisible(x)
}

# A frame keeps the page's styles and scripts apart from the notebook's.
report_frame <- function(x) {
  page <- read_utf8(x)
  escapes <- c(`&` = "&amp;", `"` = "&quot;", `<` = "&lt;", `>` = "&gt;", `\n` = "&#10;")
  for (sign in names(escapes)) {
    page <- gsub(sign, escapes[[sign]], page, fixed = TRUE)
  }
  style <- sprintf("width: 100%%; height: %dpx; border: 0", as.integer(attr(x, "height")))
  sprintf('<iframe title="Wishbone report" style="%s" srcdoc="%s"></iframe>', style, page)
}

# nolint start: object_name_linter.

#' @exportS3Method knitr::knit_print
knit_print.wishbone_report <- function(x, ...) {
  if (!is.null(knitr::pandoc_to()) && !knitr::is_html_output()) {
    return(knitr::asis_output(sprintf("Report: `%s`", x)))
  }
  frame <- report_frame(x)
  knitr::asis_output(if (is.null(knitr::pandoc_to())) frame else paste0("\n```{=html}\n", frame, "\n```\n"))
}

#' @exportS3Method repr::repr_html
repr_html.wishbone_report <- function(obj, ...) report_frame(obj)

# nolint end
