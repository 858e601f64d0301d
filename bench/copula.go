package main

import "context"

// copulaCase compares the copula layer with BDgraph's method "gcgm", on all 25 bfi items with their gaps.
func copulaCase(ctx context.Context, w *workbench) error {
	return network{
		likelihood: likelihood{layer: "copula", missing: "impute", method: "gcgm"},
		file:       "bfi.csv", variables: 25, transform: "none", sweeps: 1200, iterations: 100, target: 20,
	}.compare(ctx, w)
}
