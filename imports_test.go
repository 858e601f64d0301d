package wishbone_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const module = "github.com/wishbone/wishbone"

// Imports point one way, even through internal packages, and the first three layers stay light.
func TestImports(t *testing.T) {
	layers := []string{"engine", "nodes", "moves", "plugins", "cmd"}
	layer := func(path string) int {
		top, _, _ := strings.Cut(strings.TrimPrefix(path, module+"/"), "/")
		return slices.Index(layers, top)
	}
	output, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	modeltest.Must(t, err)
	seen := map[int]bool{}
	for line := range strings.Lines(string(output)) {
		paths := strings.Fields(line)
		own := layer(paths[0])
		seen[own] = true
		for _, path := range paths[1:] {
			heavy := slices.ContainsFunc([]string{"grpc", "protobuf", "go-plugin", "cobra", "v1/plot", "excelize", "runtime/cgo"},
				func(name string) bool { return strings.Contains(path, name) })
			if own >= 0 && layer(path) > own || own >= 0 && own <= 2 && heavy {
				t.Errorf("%s must not depend on %s", paths[0], path)
			}
		}
	}
	if len(seen) <= len(layers) {
		t.Errorf("some layer was not listed: %v", seen)
	}
}

// go install refuses a module with a replace directive.
func TestNoReplace(t *testing.T) {
	text, err := os.ReadFile("go.mod")
	if err != nil || strings.Contains(string(text), "=>") {
		t.Errorf("go.mod has a replace directive, or is missing: %v", err)
	}
}
