#' @section Where to start:
#' [fit()] learns a network from a data frame, and [wishbone_fit] describes what it returns. [run()] samples any
#' model that a spec describes. Both need the engine, which [install_engine()] installs.
#' @keywords internal
"_PACKAGE"
