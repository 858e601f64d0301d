needs_engine()

test_that("every flag is an argument", {
  commands <- last_event(call_engine("version"), "flags")$commands
  for (command in c("fit", "run", "resume", "sensitivity", "simulate", "compare")) {
    flags <- chartr("-", "_", vapply(commands[[command]], `[[`, "", "name"))
    expect_identical(setdiff(flags, c(names(formals(command)), "chain")), character(), label = command)
  }
})

test_that("a seed gives the command's answer", {
  file <- withr::local_tempfile(fileext = ".csv")
  out <- withr::local_tempfile()
  utils::write.csv(swiss, file, row.names = FALSE)
  flags <- c("--seed=1", "--chains=2", "--warmup=50", "--draws=100", "--edge-prior=0.2", paste0("--out=", out))
  processx::run(engine_path(), c("fit", file, flags))
  result <- quick(swiss, edge_prior = 0.2)
  expect_identical(result$draws, load_fit(out)$draws)
  expect_equal(result$edges, utils::read.csv(file.path(out, "edges.csv")))
  expect_identical(quick(file, edge_prior = 0.2)$edges, result$edges)
})

test_that("the matrices hold the table", {
  result <- quick(swiss)
  ends <- as.matrix(result$edges[c("to", "from")])
  expect_identical(dimnames(probabilities(result)), list(names(swiss), names(swiss)))
  expect_identical(probabilities(result)[ends], result$edges$probability)
  expect_identical(weights(result)[ends], result$edges$partial_correlation)
  expect_identical(weights(result, threshold = 0.5) != 0, probabilities(result) > 0.5)
  expect_identical(dimnames(result$precision$K), dimnames(weights(result)))
  expect_identical(nrow(result$draws), 200L)
  expect_null(result$edge)
  expect_output(print(result), "Network G: 6 variables")
})

test_that("groups go by their values", {
  result <- quick(iris, group = "Species")
  expect_identical(weights(result, "setosa"), weights(result, "G_setosa"))
  expect_setequal(result$contrasts$first, c("setosa", "versicolor"))
  expect_error(weights(result), "choose one with `network`", class = "wishbone_input_error")
  expect_error(weights(result, "rose"), "setosa", class = "wishbone_input_error")
  shared <- quick(iris, group = "Species", shared_graph = TRUE)
  expect_false(identical(weights(shared, "setosa"), weights(shared, "virginica")))
  expect_error(weights(shared, "G"), "no weights")
})

test_that("repeated measures give three networks", {
  known <- simulate(variables = 3, degree = 1, subjects = 10, times = 20)
  result <- quick(known$data, subject = "id", time = "time")
  expect_identical(result$networks, c("G", "between", "temporal"))
  expect_identical(weights(result, "within"), weights(result, "G"))
  ends <- as.matrix(result$temporal[c("from", "to")])
  expect_identical(weights(result, "temporal")[ends], result$temporal$coefficient)
  expect_identical(nrow(muffled(compare(result, known))$scores), 3L)
  withr::local_pdf(NULL)
  expect_true(plot(result)$temporal$directed)
})

test_that("a run resumes to the same draws, without its data frame", {
  short <- muffled(fit(swiss, seed = 1, chains = 2, warmup = 50, draws = 40))
  moved <- withr::local_tempfile()
  file.rename(short$folder, moved)
  expect_identical(muffled(resume(moved, draws = 100))$draws, quick(swiss)$draws)
  expect_error(resume(short), "there is no run", class = "wishbone_input_error")
})

test_that("a run is compared with the truth in each form, and with another run", {
  known <- simulate(graph = "cycle", variables = 5, rows = 500)
  result <- quick(known$data)
  scores <- muffled(compare(result, known))$scores
  expect_equal(scores$auc, 1)
  expect_identical(muffled(compare(result, known$truth))$scores, scores)
  expect_equal(muffled(compare(result, probabilities(result) > 0.5))$scores$f1, 1)
  same <- muffled(compare(result, result))
  expect_identical(same$pairs$first_weight, same$pairs$second_weight)
  expect_output(print(same), "edges")
})

test_that("sensitivity stays with the run", {
  result <- quick(normal_frame())
  table <- muffled(sensitivity(result, edge_prior = c(0.1, 0.7), scale = 1, draws = 50))
  expect_true(all(c("0.1", "0.7") %in% table$edge_prior))
  expect_identical(load_fit(result)$sensitivity, table)
})

test_that("load() and simulate() still do what R's own do", {
  file <- withr::local_tempfile()
  local({
    saved <- 7
    save(saved, file = file)
  })
  expect_identical(load(file), "saved")
  expect_identical(saved, 7)
  model <- stats::lm(dist ~ speed, cars)
  expect_identical(simulate(model, 2, seed = 3), stats::simulate(model, 2, seed = 3))
  expect_s3_class(load(quick(swiss)$folder), "wishbone_fit")
})

test_that("progress shows only when asked for", {
  expect_silent(quick(swiss))
  expect_match(paste(capture_messages(quick(swiss, quiet = FALSE)), collapse = ""), "layer: gaussian.*\\[[= ]+\\]")
})
