# The versions of the engine's events, and of its run folders, that this package reads.
protocol <- 1L
folder_format <- 2L

#' Find the engine
#'
#' The engine is the program that the environment variable `WISHBONE_ENGINE` names; or else the one that
#' [install_engine()] installed; or else `engine` on the `PATH`.
#'
#' @param required Whether it is an error to find none.
#' @return The program's path, or `NULL`.
#' @examples
#' engine_path(required = FALSE)
#' @export
engine_path <- function(required = TRUE) {
  named <- Sys.getenv("WISHBONE_ENGINE")
  places <- if (nzchar(named)) c(path.expand(named), Sys.which(named)) else c(installed_engine(), Sys.which("engine"))
  found <- places[utils::file_test("-f", places) & file.access(places, 1) == 0]
  if (length(found) > 0) {
    return(normalizePath(found[[1]]))
  }
  if (required && nzchar(named)) {
    abort("engine", sprintf("WISHBONE_ENGINE is %s, which is no program", r_quote(named)), "correct it, or unset it")
  }
  if (required) {
    abort("engine", "the Wishbone engine is not installed", "run wishbone::install_engine(), or set WISHBONE_ENGINE")
  }
  NULL
}

# Runs a command, raises its warnings and its error, and returns its other events. `terms` are those of reword().
call_engine <- function(command, flags = NULL, arguments = NULL, quiet = TRUE, terms = list(), path = engine_path()) {
  job <- start_job(path, c(command, "--json", "--stop-with-input", flags, "--", arguments))
  on.exit(job$process$kill())
  display <- new_display(quiet, terms)
  interrupted <- tryCatch(
    {
      follow(job, display$show)
      FALSE
    },
    interrupt = function(condition) TRUE,
    finally = {
      stop_job(job)
      display$close()
    }
  )
  terms$folder <- last_event(job$events, "folder")$path
  failure <- last_event(job$events, "error")
  if (interrupted || identical(failure$kind, "interrupted")) {
    raise_interrupt(outlast_session(terms$folder))
  }
  for (event in events_of(job$events, "warning")) {
    warn(reword(event$message, terms), event[["code"]], unlist(event$columns))
  }
  if (!is.null(failure)) {
    raise_error(failure, terms$folder, terms)
  }
  check_exit(job, terms$folder)
  job$events
}

events_of <- function(events, kind) Filter(function(event) identical(event$event, kind), events)

last_event <- function(events, kind) Find(function(event) identical(event$event, kind), events, right = TRUE)

# What the command would have printed.
text_of <- function(events) paste(vapply(events_of(events, "text"), `[[`, "", "text"), collapse = "")

start_job <- function(path, arguments) {
  arguments <- as_utf8(arguments)
  if (.Platform$OS.type == "unix") {
    Encoding(arguments) <- "unknown" # so that the bytes pass as they are, in any locale
  }
  job <- list2env(list(path = path, events = list(), started = FALSE, stderr = character()))
  job$process <- tryCatch(
    processx::process$new(
      path, arguments,
      stdin = "|", stdout = "|", stderr = "|", encoding = "UTF-8", windows_hide_window = TRUE
    ),
    error = function(error) {
      abort("engine", sprintf("cannot start %s: %s", path, conditionMessage(error)), "run wishbone::install_engine()")
    }
  )
  job
}

# Reads events until the engine ends.
follow <- function(job, show) {
  process <- job$process
  while (process$is_incomplete_output()) {
    process$poll_io(200)
    job$stderr <- c(job$stderr, process$read_error_lines())
    for (event in suspendInterrupts(take_events(job))) {
      show(event)
    }
  }
  process$wait()
}

take_events <- function(job) {
  lines <- job$process$read_output_lines()
  events <- lapply(lines, function(line) tryCatch(as.list(jsonlite::parse_json(line)), error = function(error) list()))
  if (!job$started && length(events) > 0) {
    check_protocol(job, events[[1]])
    job$started <- TRUE
  }
  job$events <- c(job$events, Filter(function(event) !identical(event$event, "progress"), events))
  events
}

# The end of its input makes the engine save its chains and go. A second interrupt does not wait for that.
stop_job <- function(job) {
  if (job$process$is_alive()) {
    close(job$process$get_input_connection())
    follow(job, identity)
  }
}

check_protocol <- function(job, start) {
  theirs <- if (identical(start$event, "start")) start$protocol %||% 0 else 0
  if (theirs == protocol) {
    return()
  }
  job$process$kill()
  if (theirs > protocol) {
    problem <- sprintf("the engine %s (%s) is too new for this package", job$path, start$version %||% "no version")
    abort("engine", problem, "update the R package wishbone")
  }
  cure <- "run wishbone::install_engine(), or point WISHBONE_ENGINE at a newer one"
  abort("engine", sprintf("%s is too old for this package, or is not the Wishbone engine", job$path), cure)
}

check_exit <- function(job, folder) {
  if (!job$started) {
    check_protocol(job, list())
  }
  status <- job$process$get_exit_status()
  if (status != 0) {
    output <- utils::head(c(job$stderr, job$process$read_error_lines()), 20)
    problem <- paste(c(sprintf("the engine ended with status %d", status), output), collapse = "\n")
    cure <- if (is.null(folder)) "" else sprintf("to go on from its last checkpoint: resume(%s)", r_quote(folder))
    abort("engine", problem, cure, folder = folder)
  }
}
