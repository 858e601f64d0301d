# A folder like a release's, whose program is `engine`.
local_release <- function(engine, env = parent.frame()) {
  release <- withr::local_tempdir(.local_envir = env)
  name <- paste0("wishbone-v1.2.3-", platform())
  archive <- paste0(name, ".tar.gz")
  withr::with_dir(release, {
    dir.create(name)
    file.copy(engine, file.path(name, "engine"))
    utils::tar(archive, name, compression = "gzip", compression_level = 1, tar = "internal")
    other <- paste0(strrep("0", 64), "  wishbone-v1.2.3-plan9-amd64.tar.gz")
    writeLines(c(other, paste0(sha256(archive), "  ", archive)), "SHA256SUMS")
  })
  release
}

local_home <- function(env = parent.frame()) {
  testthat::skip_on_os("windows")
  withr::local_envvar(
    R_USER_DATA_DIR = withr::local_tempdir(.local_envir = env), WISHBONE_ENGINE = NA, .local_envir = env
  )
}

start_line <- 'echo \'{"event":"start","protocol":1,"version":"v1.2.3"}\''

test_that("the checksum is SHA-256", {
  file <- withr::local_tempfile()
  writeBin(charToRaw("abc"), file)
  expect_identical(sha256(file), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
})

test_that("an installed engine is found, and fits", {
  needs_engine()
  release <- local_release(engine_path())
  local_home()
  expect_message(path <- install_engine(from = paste0("file://", release)), "Installed")
  expect_identical(engine_path(), normalizePath(path))
  expect_identical(nrow(quick(swiss)$edges), 15L)
})

test_that("a bad release leaves the installed engine alone", {
  local_home()
  release <- local_release(script(start_line))
  expect_message(path <- install_engine(from = release), "v1.2.3")
  cat("x", file = list.files(release, "gz$", full.names = TRUE), append = TRUE)
  expect_error(install_engine(from = release), "checksum", class = "wishbone_engine_error")
  expect_error(install_engine(from = local_release(script("exit 2"))), "too old")
  expect_error(install_engine(from = tempfile()), "cannot get")
  expect_identical(readLines(path)[2], start_line)
  expect_identical(list.files(dirname(path)), "engine")
})

test_that("the engine is found on the path", {
  local_home()
  folder <- withr::local_tempdir()
  file.copy(script(start_line), file.path(folder, "engine"))
  withr::local_path(folder)
  expect_identical(engine_path(), normalizePath(file.path(folder, "engine")))
})
