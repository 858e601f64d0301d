#' Learn a network from a table
#'
#' Chooses a model for the data, says why, and samples it until each edge's probability has a Monte Carlo error of at
#' most 0.01, or for five minutes. Each argument is the flag of `engine fit` of that name, and `NULL` leaves the choice
#' to the engine. The same seed gives the command's answer.
#'
#' @section Types of column:
#'
#' * Numbers pass to the last bit. `NA` and `NaN` are missing.
#' * Logicals are 0 and 1.
#' * An ordered factor is the ranks of its levels. As a covariate, any factor enters as indicators.
#' * Other factors and text are left out with a warning, unless they hold ordered answers such as Never and Often. A
#'   factor of two levels is kept if `columns` names it.
#' * A labelled column from haven is its codes, less those declared missing.
#' * Dates and date-times serve as `time` and `day`.
#' * Groups, subjects and `where` go by the labels.
#'
#' Row names are not data. A column with no name is `V` and its position.
#'
#' @param data A data frame or matrix, with a column for each variable; or the path of a table.
#' @param columns,exclude The variables, and columns to leave out: names, positions, ranges such as `"q1:q20"` and
#'   wildcards such as `"PHQ*"`. By default every column of numbers or ordered answers that is not an identifier.
#' @param where Keeps the rows with these values, as in `list(site = "north")`.
#' @param adjust,factor Covariates to regress out. Those in `factor` hold numbers that are codes with no order.
#' @param subject,day,time For repeated measures: the columns that say whose each row is, which day or session no lag
#'   crosses, and when it was taken.
#' @param time_step The lag of the temporal network: a number, a `difftime`, text such as `"90min"`, or `"next"`.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for dates in text such as 03/04/05.
#' @param temporal_prior The prior probability of an arrow.
#' @param group A column whose values each get a network.
#' @param shared_graph Whether the groups have one graph, with strengths of their own.
#' @param contrast_threshold The size above which a difference between groups counts; 0.1 by default.
#' @param layer The model of the rows: `"gaussian"`, `"copula"`, `"studentt"`, `"counts"` or `"dpmixture"`. By default
#'   `"copula"` if a column is ordinal.
#' @param offset,min_prevalence For counts: the column of each row's depth, and the share of rows in which a column
#'   must be above zero to be kept.
#' @param edge_prior The prior probability of an edge, `"learn"` or `"blocks"`. By default it expects 5 neighbours for
#'   each variable, and is at most 0.5.
#' @param df,scale The G-Wishart prior, by default 3 and 1. `scale` may be `"learn"`.
#' @param communities For the bridge measures: a named list of variables, a vector of communities named by variable,
#'   or a data frame or CSV file with the columns `variable` and `community`.
#' @param n Says that `data` is the covariance or correlation matrix of so many rows.
#' @param transform `"standardize"` (the default), `"rank-normal"`, `"center"` or `"none"`.
#' @param missing `"impute"` (the default) or `"drop"`.
#' @param na Further marks of a missing value, such as `-99`.
#' @param delimiter,decimal,encoding,header,skip,header_rows,sheet,literal Only for a path: its format, where that is
#'   not to be detected.
#' @param transpose Whether the variables are in rows.
#' @param levels Answers in words, from the lowest up; or a list of such orders.
#' @param accept The codes of doubts about the data that you have considered.
#' @inheritParams run
#' @return A [wishbone_fit].
#' @seealso [wishbone_conditions] for errors, warnings and interrupts.
#' @examplesIf !is.null(engine_path(required = FALSE))
#' result <- fit(swiss, seed = 1)
#' result
#' head(result$edges)
#'
#' fit(cor(swiss), n = nrow(swiss), edge_prior = 0.2, seed = 1)
#' @export
fit <- function(data, columns = NULL, exclude = NULL, where = NULL, adjust = NULL, factor = NULL,
                subject = NULL, day = NULL, time = NULL, time_step = NULL, date_order = NULL, temporal_prior = NULL,
                group = NULL, shared_graph = NULL, contrast_threshold = NULL,
                layer = NULL, offset = NULL, min_prevalence = NULL,
                edge_prior = NULL, df = NULL, scale = NULL, communities = NULL,
                n = NULL, transform = NULL, missing = NULL, na = NULL,
                delimiter = NULL, decimal = NULL, encoding = NULL, header = NULL, skip = NULL, header_rows = NULL,
                transpose = NULL, levels = NULL, accept = NULL, sheet = NULL, literal = NULL,
                out = NULL, seed = NULL, chains = NULL, warmup = NULL, thin = NULL, force = NULL,
                draws = NULL, until_mcse = NULL, max_time = NULL, checkpoint_every = NULL, threads = NULL,
                quiet = !interactive()) {
  options <- given_options("data")
  options$out <- out %||% new_folder()
  terms <- list()
  if (is_table(data)) {
    stage <- new_stage()
    on.exit(unlink(stage, recursive = TRUE))
    path <- file.path(stage, "data.csv")
    options <- write_frame(data, options, path)
    terms$files[[path]] <- if (is.data.frame(data)) "the data frame" else "the matrix"
    terms$columns <- colnames(data)
  } else if (is_string(data)) {
    path <- path.expand(data)
  } else {
    abort("input", sprintf("`data` must be a data frame, a matrix or a file's path, not of class %s", class(data)[1]))
  }
  sample_with("fit", options, path, terms)
}

sample_with <- function(command, options, argument, terms = list()) {
  events <- call_engine(command, as_flags(options), argument, !isFALSE(options$quiet), terms)
  end <- last_event(events, "result")
  result <- read_fit(end$folder)
  if (end$partial) {
    warn(sprintf("the run stopped at its time limit; to go on: resume(%s)", r_quote(end$folder)))
  }
  choices <- Filter(function(choice) choice$topic != "spec", events_of(events, "choice"))
  structure(result, choices = vapply(choices, function(x) paste0(x$topic, ": ", reword(x$text, terms)), ""))
}
