# Times one fit from R. Arguments: a file of doubles by rows, its columns, the run folder.
args <- commandArgs(trailingOnly = TRUE)
values <- readBin(args[1], "double", file.size(args[1]) / 8, endian = "little")
frame <- as.data.frame(matrix(values, ncol = as.integer(args[2]), byrow = TRUE))
names(frame) <- paste0("x", seq_along(frame))
invisible(loadNamespace("wishbone"))
took <- system.time(
  edges <- wishbone::fit(frame, seed = 1, draws = 200, warmup = 100, out = args[3])$edges
)
cat(sprintf("wall,cpu,pairs\n%g,%g,%d\n", took[["elapsed"]], sum(took[-3], na.rm = TRUE), nrow(edges)))
