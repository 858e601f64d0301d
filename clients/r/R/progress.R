# Shows what the engine chose, and one bar for all chains, as messages.
new_display <- function(quiet, terms) {
  done <- numeric()
  refit <- NULL
  drawn <- ""
  draw <- function(line) {
    if (line != drawn) {
      message("\r", formatC(line, width = -nchar(drawn)), if (line == "") "\r", appendLF = FALSE)
      drawn <<- line
    }
  }
  show <- function(event) {
    if (identical(event$event, "choice") && event$topic != "spec") {
      message(event$topic, ": ", reword(event$text, terms))
    } else if (identical(event$event, "progress")) {
      if (!identical(event[["refit"]], refit)) {
        done <<- numeric()
        refit <<- event[["refit"]]
      }
      done[event$chain] <<- event$iteration
      draw(progress_line(event, sum(done, na.rm = TRUE) / event$chains / max(event$total, 1)))
    }
  }
  list(show = if (quiet) identity else show, close = function() draw(""))
}

progress_line <- function(event, share) {
  share <- min(share, 1)
  width <- max(min(getOption("width") - 35, 40), 5)
  filled <- round(share * width)
  sprintf(
    "%s%s [%s%s] %3.0f%%",
    if (is.null(event$refits)) "" else sprintf("refit %d of %d: ", event$refit, event$refits),
    if (event$warmup) "warm-up " else "sampling", strrep("=", filled), strrep(" ", width - filled), floor(100 * share)
  )
}
