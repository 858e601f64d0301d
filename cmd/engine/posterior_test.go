//go:build integration

package main

import (
	"path/filepath"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const posteriorScript = `library(posterior)
run <- commandArgs(trailingOnly = TRUE)[1]
files <- Sys.glob(file.path(run, "draws", "*.csv"))
draws <- as_draws_df(do.call(rbind, lapply(files, read.csv, check.names = FALSE)))
theirs <- as.data.frame(summarise_draws(draws, mean, sd, ~quantile2(.x, c(0.05, 0.5, 0.95)), mcse = mcse_mean, ess_bulk, ess_tail, rhat))
ours <- read.csv(file.path(run, "summary.csv"))
stopifnot(nchains(draws) == 4, nrow(ours) > 1, identical(ours$variable, theirs$variable))
for (column in names(ours)[-1]) {
  a <- ours[[column]]
  b <- as.numeric(theirs[[column]])
  if (!identical(is.na(a), is.na(b)) || any(abs(a - b) > 1e-6 * abs(b), na.rm = TRUE)) stop(column, ": ", toString(a), " against ", toString(b))
}
cat("agreed\n")
`

func TestIntegrationPosteriorReadsTheDraws(t *testing.T) {
	script := writeTemporary(t, t.TempDir(), "compare.R", posteriorScript)
	for _, spec := range []string{"c4.toml", "eight_schools.toml", "iris.toml"} {
		out := filepath.Join(t.TempDir(), "run")
		commandEnds(t, exitDone, "run", modeltest.Path("models/"+spec), "--chains=4", "--draws=1001", "--out", out)
		contains(t, start(t, "Rscript", "--vanilla", script, out).ends(t, 0), "agreed")
	}
}
