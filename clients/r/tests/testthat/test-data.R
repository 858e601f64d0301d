needs_engine()

test_that("numbers go out and come back to the last bit", {
  frame <- normal_frame(600)
  frame$b <- frame$b * 1e-100
  frame$c <- rep(c(0.1, 0.1 + 0.2, 1 / 3, 2^60), 150)
  expect_identical(lapply(sent(quick(frame, layer = "gaussian")), parse_numbers), as.list(frame))
  # Just above halfway between two numbers, where rounding twice goes down.
  expect_identical(parse_numbers(c("9007199254740993.0000000001", "NA", "-Inf")), c(2^53 + 2, NA, -Inf))
})

test_that("a wide table keeps its columns in order", {
  frame <- normal_frame(3, paste0("x", 1:250))
  expect_identical(read_table(write_columns(frame, withr::local_tempfile())), frame)
})

test_that("any name comes back, and can be named", {
  names <- c("a,b", 'say "no"', "two\nlines", "q*", "q1:q2", "=sum", "'-x", " padded ", "1", "NA", "\u00e9", "a\\b")
  frame <- normal_frame(names = names)
  result <- quick(frame)
  expect_identical(variables_of(result), names)
  expect_identical(colnames(result$precision$K), names)
  expect_identical(variables_of(quick(frame, columns = rev(names))), rev(names))
  expect_setequal(quick(frame, adjust = names[1:6])$coefficients$covariate, names[1:6])
  expect_identical(variables_of(quick(frame, exclude = 1:9)), names[10:12])
  scores <- muffled(compare(result, result$edges[1:20, ]))$scores
  expect_equal(scores$missed, sum(result$edges$probability[1:20] <= 0.5))
  withr::local_pdf(NULL)
  expect_identical(trimws(plot(result)$G$nodes$name)[-3], trimws(names)[-3])
  frame[["g, \"x\"=1"]] <- c("NA", "1")
  grouped <- quick(frame[11:13], group = "g, \"x\"=1")
  expect_setequal(unlist(grouped$contrasts[c("first", "second")]), c("NA", "1"))
  expect_identical(quick(frame[11:13], where = list("g, \"x\"=1" = "NA"))$info$data[[1]]$rows, 30L)
})

test_that("names survive the C locale", {
  frame <- normal_frame(names = c("\u00e9", "\u4e2d", "c"))
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(variables_of(quick(frame, columns = names(frame)[1:2])), names(frame)[1:2])
})

test_that("each ordered factor keeps its own order, and logicals and gaps carry over", {
  frame <- normal_frame()
  ranks <- as.integer(cut(frame$a, 3))
  numbers <- data.frame(up = ranks, down = 4 - ranks[c(2:60, 1)], flag = as.integer(frame$b > 0), c = frame$c)
  numbers[cbind(1:4, 1:4)] <- c(NA, NA, NA, NaN)
  typed <- transform(numbers,
    up = ordered(up, labels = c("low", "NA", "high")), down = ordered(down, labels = c("high", "NA", "low")),
    flag = flag == 1
  )
  result <- quick(typed)
  expect_identical(result$edges, quick(numbers)$edges)
  expect_identical(result$info$data[[1]]$missing, 4L)
})

test_that("a long ordered scale selects the copula", {
  frame <- normal_frame()
  frame[["0, to 14"]] <- ordered(rep(0:14, 4))
  expect_match(attr(quick(frame), "choices"), "copula, because of 1 column of ordered categories", all = FALSE)
  expect_match(attr(quick(frame, exclude = "0, to 14"), "choices"), "layer: gaussian", all = FALSE)
})

test_that("a factor with no order stays out of a matrix", {
  design <- data.frame(x = 1:6, region = factor(rep(1:3, 2)))
  nodes <- list(
    b = list(type = "normal", mean = 0, sd = 1, size = 1),
    y = list(type = "normal", mean = "X %*% b", sd = 1, observed = "X.x")
  )
  expect_warning(run(list(nodes = nodes), data = list(X = design), seed = 1), 'left out "region"')
})

test_that("marks of missing values apply to labels, not ranks", {
  frame <- normal_frame()
  frame$q <- ordered(rep(c("no", "unsure", "yes"), 20))
  frame$a[1] <- 2
  cells <- sent(quick(frame, na = c("unsure", 2)))
  expect_identical(cells$q[1:3], c("1", "NA", "2"))
  expect_identical(cells$a[1], "NA")
})

test_that("a factor with no order is not taken for numbers", {
  frame <- normal_frame()
  frame$site <- factor(rep(c(10, 20, 30), 20))
  frame$sex <- factor(rep(c("f", "m"), 30))
  messages <- vapply(warnings_of(result <- fit(frame, draws = 50)), conditionMessage, "")
  expect_match(messages, 'left out "site"', all = FALSE)
  expect_identical(variables_of(result), c("a", "b", "c"))
  expect_identical(unique(quick(frame, adjust = "site")$coefficients$covariate), c("site=20 vs 10", "site=30 vs 10"))
  expect_identical(variables_of(quick(frame, columns = c("a", "sex"))), c("a", "sex"))
  expect_identical(variables_of(quick(frame, columns = "a:site")), c("a", "b", "c"))
  expect_error(quick(frame, columns = c("a", "site")), "no order", class = "wishbone_input_error")
})

test_that("columns from haven lose their missing codes, and groups take their labels", {
  skip_if_not_installed("haven")
  frame <- normal_frame()
  frame$q <- haven::labelled_spss(rep(c(1, 2, 3, 9, -1), 12), c(refused = 9), na_values = 9, na_range = c(-Inf, 0))
  frame$sex <- haven::labelled(rep(1:2, 30), c(male = 1L, female = 2L))
  file <- withr::local_tempfile(fileext = ".sav")
  haven::write_sav(frame, file)
  frame <- haven::read_sav(file, user_na = TRUE)
  result <- quick(frame, group = "sex")
  expect_identical(sent(result)$q[1:5], c("1", "2", "3", "NA", "NA"))
  expect_setequal(unlist(result$contrasts[c("first", "second")]), c("male", "female"))
  expect_identical(quick(frame, where = list(sex = 2))$edges, quick(frame, where = c(sex = "female"))$edges)
})

test_that("dates and times order the rows, also across a change of the clocks", {
  frame <- normal_frame()
  arrows <- function(when, ...) quick(cbind(frame, when = when), time = "when", ...)$temporal
  expected <- arrows(1:60)
  expect_identical(arrows(as.Date("2024-02-01") + 1:60), expected)
  hours <- as.POSIXct("2024-10-26 12:00", tz = "Europe/Berlin") + 3600 * 1:60
  expect_identical(arrows(hours, time_step = as.difftime(1, units = "hours")), expected)
  expect_identical(arrows(hours[1] + 0.25 * 1:60), expected)
})

test_that("long whole numbers stay apart", {
  skip_if_not_installed("bit64")
  codes <- c("9007199254740992", "9007199254740993")
  expect_identical(plain_column(bit64::as.integer64(c(codes, NA)), TRUE), c(codes, NA))
})

test_that("matrices, covariances and turned tables are read", {
  expected <- quick(swiss)$edges
  expect_identical(variables_of(quick(unname(as.matrix(swiss)))), paste0("V", 1:6))
  expect_identical(quick(t(swiss), transpose = TRUE)$edges, expected)
  expect_identical(quick(data.frame(gene = names(swiss), t(swiss)), transpose = TRUE)$edges, expected)
  expect_equal(quick(cov(swiss), n = 47)$edges$probability, expected$probability, tolerance = 1e-4)
  expect_identical(variables_of(quick(data.frame(name = names(swiss), cor(swiss)), n = 47)), names(swiss))
  expect_error(quick(cor(swiss)), "`n`", class = "wishbone_input_error")
})

test_that("answers in words and communities take R's forms", {
  frame <- normal_frame()
  frame$q <- rep(c("no", "yes, a bit", "lots"), 20)
  result <- quick(frame, levels = c("no", "yes, a bit", "lots"), communities = list(x = c("a", "b"), y = "c"))
  expect_identical(variables_of(result), names(frame))
  expect_identical(result$info$spec$nodes$G$communities$x, c("a", "b"))
})

test_that("what cannot be passed is refused", {
  frame <- normal_frame()
  refused <- function(code, pattern) expect_error(code, pattern, class = "wishbone_input_error")
  refused(fit(cbind(frame, frame[1])), 'several columns are named "a"')
  refused(fit(frame[0, ]), "0 rows")
  refused(fit(1:3), "must be a data frame")
  refused(fit(frame, delimiter = ";"), "describes a file")
  refused(fit(frame, seed = 1:2), "one value")
  refused(fit(frame, edge_prior = NA), "not NA")
  refused(fit(frame, columns = 4:5), "positions")
  frame$notes <- as.list(1:60)
  refused(fit(frame), '"notes"')
  expect_identical(variables_of(quick(frame, exclude = "notes")), c("a", "b", "c"))
})

test_that("draws are read up to the checkpoint, whatever their values", {
  file <- withr::local_tempfile(lines = c('a,"K[1,2]"', paste0(1:4000, ",0.1"), "NA,-Inf", "7,"))
  expect_identical(read_numbers(file, 4001), cbind(a = c(1:4000, NA), "K[1,2]" = c(rep(0.1, 4000), -Inf)))
})
