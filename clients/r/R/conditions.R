#' Errors, warnings and interrupts
#'
#' The engine's messages are raised as R conditions, in R's terms.
#'
#' * `wishbone_error` is any error. It has the fields `problem` and `cure`, and where known `file`, `line`, `section`,
#'   `key`, `row`, `column` and `folder`. It is also one of the next three.
#' * `wishbone_input_error` is for bad data, arguments or specs.
#' * `wishbone_run_error` is for a failure while sampling. `resumable` says whether the run can go on.
#' * `wishbone_engine_error` is for an engine that is absent, too old or too new, or has crashed.
#' * `wishbone_warning` is any warning. A doubt about the data is also a `wishbone_data_warning`, with its `columns`
#'   and the `code` that `accept` takes.
#' * `wishbone_interrupt` is an `interrupt`, raised once the engine has saved its chains and ended. [resume()] takes
#'   its `folder`.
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
