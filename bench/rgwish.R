# Times BDgraph's rgwish. Arguments: a file with the adjacency matrix, and the number of draws.
args <- commandArgs(trailingOnly = TRUE)
adjacency <- as.matrix(read.table(args[1]))
dimnames(adjacency) <- NULL
draws <- as.integer(args[2])
set.seed(1)
time <- system.time(k <- BDgraph::rgwish(n = draws, adj = adjacency, b = 3, D = diag(nrow(adjacency))))
off_graph <- adjacency == 0 & row(adjacency) != col(adjacency)
write.csv(row.names = FALSE, data.frame(
  seconds = time[["user.self"]] + time[["sys.self"]],
  residual = median(apply(k, 3, function(m) max(abs(cov2cor(m)[off_graph]))))
))
