package main

import (
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
)

func TestGradient(t *testing.T) {
	gradienttest.CheckSpec(t, &engine.Spec{Nodes: map[string]engine.NodeConfig{"x": gumbel{}}}, engine.Registry{}, "x")
}

func Example() {
	main()
	// Output: mean 0.6, sd 1.3; the truth is 0.577 and 1.283
}
