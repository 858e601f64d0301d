needs_engine()

toml <- c(
  "[run]", "seed = 1", "chains = 2", "warmup = 50", "draws = 100",
  "[data.d]", 'file = "swiss.csv"', 'delimiter = ","', 'exclude = ["Catholic"]', 'transform = "standardize"',
  "[nodes.G]", 'type = "graph"',
  "[nodes.K]", 'type = "gwishart"', 'graph = "G"',
  "[nodes.Z]", 'type = "gaussian"', 'precision = "K"', 'observed = "d"'
)

test_that("a file, a list and a data frame in either give one answer", {
  withr::local_dir(withr::local_tempdir())
  writeLines(toml, "model.toml")
  utils::write.csv(swiss, "swiss.csv")
  expected <- muffled(run("model.toml"))$edges
  keys <- list(exclude = "Catholic", transform = "standardize")
  expect_identical(muffled(run(network_spec(c(keys, file = "swiss.csv"))))$edges, expected)
  unlink("swiss.csv")
  expect_identical(muffled(run(network_spec(c(keys, list(file = swiss)))))$edges, expected)
  expect_identical(muffled(run(network_spec(keys), list(d = swiss)))$edges, expected)
  expect_identical(muffled(run("model.toml", list(d = swiss)))$edges, expected)
  expect_identical(muffled(run("model.toml", swiss))$edges, expected)
  expect_identical(list.files(all.files = TRUE, no.. = TRUE), "model.toml")
})

test_that("a regression agrees with least squares", {
  spec <- list(
    data = list(d = cars),
    nodes = list(
      b = list(type = "flat", size = 2),
      y = list(type = "normal", mean = "cbind(1, d.speed) %*% b", sd = 15, observed = "d.dist")
    ),
    moves = list(list(type = "nuts", targets = "b"))
  )
  result <- muffled(run(spec, seed = 1, chains = 2, draws = 1000))
  b <- result$summary[match(c("b[1]", "b[2]"), result$summary$variable), ]
  expect_lt(max(abs(b$mean - coef(lm(dist ~ speed, cars))) / b$mcse), 4)
  expect_output(print(result), "b[2]", fixed = TRUE)
  expect_error(probabilities(result), "no network")
  expect_identical(check(spec)$moves$targets, list("b"))
})

test_that("a fixed graph keeps its lone variables", {
  spec <- network_spec(normal_frame(names = c("a", 'b"\\', "c")))
  spec$nodes$G$edges <- cbind('b"\\', "c")
  spec$nodes$K$scale <- diag(3)
  expect_identical(unname(probabilities(muffled(run(spec)))), rbind(0, c(0, 0, 1), c(0, 1, 0)))
})

test_that("an error in a list names its place, and no temporary file", {
  spec <- network_spec(swiss)
  spec$nodes$K$df <- 1
  error <- expect_error(check(spec), "^the spec", class = "wishbone_input_error")
  expect_identical(error$section, "nodes.K")
  expect_null(error$file)
  expect_error(run(swiss), "use fit")
})
