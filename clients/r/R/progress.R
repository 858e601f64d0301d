# Shows what the engine chose, and one bar for all chains, as messages.
new_display <- function(quiet, terms) {
  done <- numeric()
  refit <- NULL
  drawn <- ""
  due <- 0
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
      if (proc.time()[["elapsed"]] >= due) {
        due <<- proc.time()[["elapsed"]] + 0.2
        draw(progress_line(event, sum(done, na.rm = TRUE) / event$chains))
      }
    }
  }
  list(show = if (quiet) identity else show, close = function() draw(""))
}

# It counts iterations rather than per cent, since the total is an estimate until the edges are precise.
progress_line <- function(event, iterations) {
  share <- min(iterations / max(event$total, 1), 1)
  width <- max(min(getOption("width") - 50, 30), 5)
  filled <- round(share * width)
  sprintf(
    "%s%s [%s%s] %s of %s",
    if (is.null(event$refits)) "" else sprintf("refit %d of %d: ", event$refit, event$refits),
    if (event$warmup) "warm-up " else "sampling", strrep("=", filled), strrep(" ", width - filled),
    big(floor(iterations)), big(event$total)
  )
}
