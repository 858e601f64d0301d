module <- "github.com/wishbone/wishbone"

#' Install the engine
#'
#' Puts the engine in `tools::R_user_dir("wishbone")`, where [engine_path()] finds it. An engine that is there already
#' is replaced only once the new one has been seen to work.
#'
#' @param version A release such as `"v1.2.3"`; by default the latest.
#' @param from In place of the project's releases: a folder or URL that holds the archives of a release and their
#'   `SHA256SUMS`, or a clone of the repository, which is built with Go.
#' @param build Whether to build `version` with Go, instead of downloading it.
#' @return The engine's path, invisibly.
#' @examples
#' \dontrun{
#' install_engine()
#' install_engine(from = "~/src/wishbone")
#' }
#' @export
install_engine <- function(version = NULL, from = NULL, build = FALSE) {
  if (!is.null(version) && !is.null(from)) {
    abort("input", "`from` settles the version", "leave out `version`")
  }
  version <- if (!is.null(version)) sub("^(?=[0-9])", "v", single_value(version, "version"), perl = TRUE)
  target <- installed_engine()
  # Beside the target, since a rename is atomic only within one file system.
  stage <- tempfile("new-", dirname(target))
  if (!dir.create(stage, recursive = TRUE, showWarnings = FALSE)) {
    abort("engine", paste("cannot write to", dirname(target)), "set R_USER_DATA_DIR to a folder of your own")
  }
  on.exit(unlink(stage, recursive = TRUE))
  program <- if (build || !is.null(from) && file.exists(file.path(from, "go.mod"))) {
    build_engine(version, from, normalizePath(stage))
  } else {
    fetch_engine(from %||% release_url(version), stage)
  }
  Sys.chmod(program, "755")
  start <- last_event(call_engine("version", path = program), "start")
  if (!file.rename(program, target)) {
    abort("engine", paste("cannot replace", target), "wait for the runs that use it to end")
  }
  message("Installed Wishbone ", start$version, " as ", target)
  if (nzchar(Sys.getenv("WISHBONE_ENGINE"))) {
    message("WISHBONE_ENGINE is set, and comes first. Unset it to use this engine.")
  }
  invisible(target)
}

program_name <- function() if (.Platform$OS.type == "windows") "engine.exe" else "engine"

installed_engine <- function() file.path(tools::R_user_dir("wishbone"), program_name())

release_url <- function(version) {
  sprintf("https://%s/releases/%s", module, if (is.null(version)) "latest/download" else paste0("download/", version))
}

build_engine <- function(version, clone, stage) {
  if (!nzchar(Sys.which("go"))) {
    abort("engine", "building the engine needs Go on the PATH", "install it from https://go.dev/dl/")
  }
  package <- if (is.null(clone)) sprintf("%s/cmd/engine@%s", module, version %||% "latest") else "./cmd/engine"
  message("Building the engine with Go")
  built <- processx::run(
    Sys.which("go"), c("install", package),
    wd = if (!is.null(clone)) path.expand(clone), env = c("current", GOBIN = stage, CGO_ENABLED = "0"),
    error_on_status = FALSE
  )
  if (built$status != 0) {
    abort("engine", paste0("Go could not build the engine:\n", built$stderr))
  }
  file.path(stage, program_name())
}

# The system and the processor, as the archives name them.
platform <- function() {
  system <- Sys.info()
  processors <- c(x86_64 = "amd64", `x86-64` = "amd64", amd64 = "amd64", aarch64 = "arm64", arm64 = "arm64")
  machine <- tolower(system[["machine"]])
  paste(tolower(system[["sysname"]]), if (machine %in% names(processors)) processors[[machine]] else machine, sep = "-")
}

fetch_engine <- function(from, stage) {
  sums <- readLines(fetch(from, "SHA256SUMS", stage), warn = FALSE)
  pattern <- sprintf("^([0-9a-f]{64}) [ *](wishbone-[^/\\\\]+-%s\\.(tar\\.gz|zip))$", platform())
  line <- grep(pattern, sums, value = TRUE)
  if (length(line) != 1) {
    problem <- sprintf("%s/SHA256SUMS lists %d archives for %s, and one is needed", from, length(line), platform())
    abort("engine", problem, "build the engine with install_engine(build = TRUE)")
  }
  name <- sub(pattern, "\\2", line)
  archive <- fetch(from, name, stage)
  if (sha256(archive) != sub(pattern, "\\1", line)) {
    abort("engine", sprintf("%s does not match its checksum, so it was not installed", name), "download it again")
  }
  member <- file.path(sub("\\.(tar\\.gz|zip)$", "", name), program_name())
  unpack <- if (endsWith(name, ".zip")) utils::unzip else utils::untar
  unpack(archive, files = member, exdir = stage)
  if (!file.exists(file.path(stage, member))) {
    abort("engine", sprintf("%s holds no %s", name, member))
  }
  file.path(stage, member)
}

fetch <- function(from, name, stage) {
  source <- paste0(sub("/$", "", from), "/", name)
  path <- file.path(stage, name)
  before <- options(timeout = max(600, getOption("timeout")))
  on.exit(options(before))
  fail <- function(reason) {
    abort("engine", sprintf("cannot get %s: %s", source, reason), "check `version` or `from`, or give build = TRUE")
  }
  if (grepl("^(https?|file)://", from)) {
    outcome <- tryCatch(
      utils::download.file(source, path, mode = "wb", quiet = !interactive()),
      warning = conditionMessage, error = conditionMessage
    )
    if (!identical(outcome, 0L)) fail(outcome)
  } else if (!file.exists(source) || !file.copy(source, path)) {
    fail("there is no such file to read")
  }
  path
}

# R has its own from 4.5 on. Before that, each system has one of these programs.
sha256 <- function(path) {
  own <- get0("sha256sum", asNamespace("tools"), inherits = FALSE)
  if (!is.null(own)) {
    return(unname(own(path)))
  }
  commands <- list(sha256sum = path, shasum = c("-a", "256", path), certutil = c("-hashfile", path, "SHA256"))
  program <- Find(function(name) nzchar(Sys.which(name)), names(commands))
  if (is.null(program)) {
    abort("engine", "there is no program to check the archive's checksum", "install sha256sum, or R 4.5 or later")
  }
  output <- gsub(" ", "", processx::run(Sys.which(program), commands[[program]])$stdout, fixed = TRUE)
  tolower(sub("(?s)^(?:.*?\n)??\\\\?([0-9a-fA-F]{64}).*", "\\1", output, perl = TRUE))
}
