#' Errors, warnings and interrupts
#'
#' The engine's messages are raised as R conditions, in R's terms.
#'
#' | class | raised | fields |
#' |---|---|---|
#' | `wishbone_error` | for every error | `problem`, `cure`; where known `file`, `line`, `section`, `key`, `row`, `column` and `folder` |
#' | `wishbone_input_error` | for bad data, arguments or specs | the same |
#' | `wishbone_run_error` | for a failure while sampling | the same, and `resumable` |
#' | `wishbone_engine_error` | if the engine is absent, too old or too new, or has crashed | the same |
#' | `wishbone_warning` | for every warning | |
#' | `wishbone_data_warning` | for a doubt about the data | `code`, which `accept` takes, and `columns` |
#' | `wishbone_interrupt` | as an `interrupt`, once the engine has saved its chains and ended | `folder`, which [resume()] takes |
#'
#' @name wishbone_conditions
#' @examplesIf !is.null(engine_path(required = FALSE))
#' error <- tryCatch(fit(swiss, edge_prior = 2), wishbone_input_error = identity)
#' error$problem
NULL

new_condition <- function(class, message, ...) {
  structure(list(message = message, call = NULL, ...), class = c(class, "condition"))
}

abort <- function(kind, problem, cure = "", message = paste(c(problem, cure[nzchar(cure)]), collapse = "; "), ...) {
  class <- c(paste0("wishbone_", kind, "_error"), "wishbone_error", "error")
  stop(new_condition(class, message, problem = problem, cure = cure, ...))
}

warn <- function(message, code = NULL, columns = NULL) {
  class <- c(if (!is.null(code)) "wishbone_data_warning", "wishbone_warning", "warning")
  warning(new_condition(class, message, code = code, columns = columns))
}

need_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) {
    abort("input", paste("this needs the package", name), sprintf('run install.packages("%s")', name))
  }
}

raise_error <- function(event, folder, terms) {
  known <- function(x) if (!identical(x, "") && !identical(x, 0L)) x
  # The lines of a file that the user never saw are no place to look.
  own_file <- !isTRUE(event$file %in% names(terms$files))
  abort(
    if (event$kind %in% c("input", "usage")) "input" else "run",
    reword(event$problem, terms), reword(event$cure, terms), reword(event$message, terms),
    file = if (own_file) known(event$file), line = if (own_file) known(event$line),
    section = known(event$section), key = known(event$key), row = known(event$row), column = known(event$column),
    folder = folder, resumable = isTRUE(event$resumable)
  )
}

# Without a handler, an interrupt returns to the prompt, as R's own does.
raise_interrupt <- function(folder) {
  text <- "Interrupted."
  if (!is.null(folder)) {
    text <- sprintf("Interrupted. To go on: wishbone::resume(%s)", r_quote(folder))
  }
  signalCondition(new_condition(c("wishbone_interrupt", "interrupt"), text, folder = folder))
  message(text)
  invokeRestart("abort")
}
