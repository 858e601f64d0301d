needs_engine()
result <- quick(swiss)
median_graph <- weights(result, threshold = 0.5)

test_that("posterior agrees with the engine's summary", {
  skip_if_not_installed("posterior")
  expect_identical(dim(posterior::as_draws_array(result))[1:2], c(100L, 2L))
  expect_s3_class(posterior::as_draws_df(result), "draws_df")
  theirs <- posterior::summarise_draws(result, "mean", "rhat")
  ours <- result$summary[match(theirs$variable, result$summary$variable), ]
  expect_equal(as.numeric(theirs$mean), ours$mean, tolerance = 1e-8)
  expect_equal(as.numeric(theirs$rhat)[2], ours$rhat[2], tolerance = 1e-8)
})

test_that("igraph gets the median graph, and can lay it out", {
  skip_if_not_installed("igraph")
  graph <- igraph::as.igraph(result)
  expect_identical(igraph::as_adjacency_matrix(graph, attr = "partial_correlation", sparse = FALSE), median_graph)
  expect_identical(igraph::E(graph)$weight * igraph::E(graph)$sign, igraph::E(graph)$partial_correlation)
  expect_identical(dim(igraph::layout_with_fr(graph)), c(6L, 2L))
  empty <- as_igraph(quick(normal_frame(8), edge_prior = 1e-6))
  expect_equal(c(igraph::vcount(empty), igraph::ecount(empty)), c(3, 0))
})

test_that("qgraph gets the signed weights", {
  skip_if_not_installed("qgraph")
  withr::local_pdf(NULL)
  expect_equal(qgraph::getWmat(as_qgraph(result)), median_graph)
})

test_that("the plot draws the median graph", {
  withr::local_pdf(NULL)
  drawn <- plot(result)$G
  expect_identical(drawn$nodes$name, names(swiss))
  expect_equal(drawn$edges$weight, median_graph[cbind(drawn$edges$from, drawn$edges$to)])
  expect_identical(2L * nrow(drawn$edges), sum(median_graph != 0))
  expect_lte(nrow(plot(result, fdr = 0.001)$G$edges), nrow(drawn$edges))
})

test_that("the report is inline in a notebook", {
  skip_if_not_installed("knitr")
  expect_match(knitr::knit(text = "```{r}\nreport(result)\n```", quiet = TRUE), "<iframe .*srcdoc=.*Fertility")
  expect_output(print(report(result)), "report.html")
})
