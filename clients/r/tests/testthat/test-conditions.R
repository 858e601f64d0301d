test_that("advice is put in R's terms", {
  cases <- c(
    "try --edge-prior 0.2." = "try edge_prior = 0.2.",
    "add --layer counts, or leave out --offset and --n" = 'add layer = "counts", or leave out `offset` and `n`',
    "--exclude a,b (in a spec, exclude = [\"a\", \"b\"])" = 'exclude = c("a", "b")',
    "give --time beep in its place" = 'give time = "beep" in its place',
    "with --time beep --seed 2 --force" = 'with time = "beep", seed = 2, force = TRUE',
    "add --allow-plugins (in Go, set AllowCommands)" = "add allow_plugins = TRUE",
    "--group needs a column" = "`group` needs a column",
    "(--header=false reads them)" = "(header = FALSE reads them)",
    "overwrite it with --force" = "overwrite it with force = TRUE",
    "--accept collinear silences it" = 'accept = "collinear" silences it',
    "no column \"--seed 1\"; see a--b" = "no column \"--seed 1\"; see a--b",
    "go on with engine resume '/a b'" = 'go on with resume("/a b")'
  )
  expect_identical(vapply(names(cases), reword, "", list(columns = "beep", folder = "/a b")), cases)
})

test_that("errors carry their place and cure", {
  needs_engine()
  expect_error(fit(swiss, edge_prior = 2), "`edge_prior` must be", class = "wishbone_input_error")
  frame <- normal_frame()
  frame$b[7] <- Inf
  error <- expect_error(fit(frame), "^the data frame: row 7, column", class = "wishbone_input_error")
  expect_identical(error[c("row", "column")], list(row = 7L, column = "b"))
  expect_true(nzchar(error$cure))
  expect_error(fit(cbind(normal_frame(), t = c(1, 1:59)), time = "t"), "rows 1 and 2")
  expect_error(fit(swiss, draws = 1.5), '`draws` cannot be "1.5"')
  expect_error(quick(swiss, out = quick(swiss)$folder), "force = TRUE")
})

test_that("a doubt is a warning with its code", {
  needs_engine()
  frame <- normal_frame(200)
  frame$a[1:8] <- 999
  doubts <- Filter(function(x) inherits(x, "wishbone_data_warning"), warnings_of(fit(frame, draws = 50)))
  expect_identical(doubts[[1]][c("code", "columns")], list(code = "missing-code", columns = "a"))
  expect_match(conditionMessage(doubts[[1]]), "na = 999")
})

test_that("an engine that is absent, too old, too new or crashing is named as such", {
  fails <- function(engine, pattern) {
    withr::local_envvar(WISHBONE_ENGINE = engine)
    expect_error(fit(swiss), pattern, class = "wishbone_engine_error")
  }
  fails(tempfile(), "no program")
  fails(script("echo 'unknown flag: --json' >&2; exit 2"), "too old")
  fails(script(c('echo \'{"event":"start","protocol":2,"version":"v9"}\'', "exec sleep 60")), "v9.*too new")
  fails(script(c('echo \'{"event":"start","protocol":1}\'', "echo panic >&2; exit 3")), "status 3\npanic")
})

test_that("a time limit leaves a run that says so", {
  needs_engine()
  seen <- warnings_of(result <- fit(swiss, warmup = 1e8, max_time = 0.2))
  expect_match(vapply(seen, conditionMessage, ""), "resume(", fixed = TRUE, all = FALSE)
  expect_output(print(result), "chains, PARTIAL.*not finished")
  expect_error(weights(result), "resume")
})

# Starts R on a run that would not end, and returns once the engine samples.
start_endless <- function(out, handler = "", seen = out) {
  code <- sprintf(
    "tryCatch(wishbone::fit(swiss, %s, out = %s)%s); cat('on')",
    "seed = 1, chains = 1, warmup = 50, thin = 50, draws = 1e8", deparse(out), handler
  )
  libraries <- c("current", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  session <- processx::process$new(
    file.path(R.home("bin"), "Rscript"), c("-e", code),
    stdout = "|", stderr = "|", env = libraries, cleanup_tree = TRUE
  )
  wait_for(function() length(Sys.glob(file.path(seen, "checkpoints", "chain-1.ckpt"))) > 0)
  list(session = session, engine = ps::ps_children(session$as_ps_handle())[[1]])
}

wait_for <- function(done) {
  limit <- Sys.time() + 60
  while (!done() && Sys.time() < limit) Sys.sleep(0.05)
  testthat::expect_true(done())
}

has_ended <- function(process) tryCatch(ps::ps_status(process) == "zombie", error = function(error) TRUE)

test_that("an interrupt leaves a run that resumes, and no process", {
  needs_engine()
  skip_on_os("windows")
  out <- withr::local_tempfile()
  started <- start_endless(out, ", wishbone_interrupt = function(x) cat(basename(x$folder), '')")
  started$session$interrupt()
  expect_identical(started$session$read_all_output(), paste(basename(out), "on"))
  expect_true(has_ended(started$engine))
  stopped <- muffled(load_fit(out))
  expect_identical(stopped$info$status, "interrupted")
  draws <- stopped$info$draws + 10
  whole <- muffled(fit(swiss, seed = 1, chains = 1, warmup = 50, thin = 50, draws = draws))
  expect_identical(muffled(resume(out, draws = draws))$draws, whole$draws)
})

test_that("an interrupt with no handler ends a script, and a killed R leaves no engine", {
  needs_engine()
  skip_on_os("windows")
  started <- start_endless(withr::local_tempfile())
  started$session$interrupt()
  expect_match(started$session$read_all_error(), "wishbone::resume(", fixed = TRUE)
  expect_no_match(started$session$read_all_output(), "on")
  started <- start_endless(withr::local_tempfile())
  started$session$signal(9)
  wait_for(function() has_ended(started$engine))
})

test_that("a script's interrupted run outlasts its session", {
  needs_engine()
  skip_on_os("windows")
  temporary <- withr::local_tempdir()
  withr::local_envvar(TMPDIR = temporary)
  started <- start_endless(NULL, seen = file.path(temporary, "*", "wishbone-*"))
  started$session$interrupt()
  said <- started$session$read_all_error()
  started$session$wait()
  folder <- Sys.glob(file.path(temporary, "wishbone-*"))
  expect_match(said, basename(folder), fixed = TRUE)
  expect_identical(muffled(load_fit(folder))$info$status, "interrupted")
})
