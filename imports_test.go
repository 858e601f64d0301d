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

// layers is the order that docs/architecture.md draws. A package imports only from
// its own layer and earlier ones.
var layers = []string{
	"internal/base", "internal/numeric", "internal/table", "engine", "internal/model", "nodes", "moves",
	"internal/builtin", "plugins", "internal/output", "internal/tools", ".", "cmd", "examples", "bench", "internal/testkit",
}

// layerOf returns the place of a package in layers, or -1.
func layerOf(path string) int {
	if path == module {
		return slices.Index(layers, ".")
	}
	return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", module+"/"+layer+"/") })
}

// listPackages maps each package to a list field of `go list`. Tests are not counted.
func listPackages(t *testing.T, field string) map[string][]string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, "./...").Output()
	modeltest.Must(t, err)
	packages := map[string][]string{}
	for line := range strings.Lines(string(output)) {
		paths := strings.Fields(line)
		packages[paths[0]] = paths[1:]
	}
	return packages
}

// As internal/testkit comes last, this also shows that only tests import it.
func TestImportsPointOneWay(t *testing.T) {
	seen := map[int]bool{}
	for path, imports := range listPackages(t, "Imports") {
		own := layerOf(path)
		if seen[own] = true; own < 0 {
			t.Errorf("%s lies in no layer", path)
		}
		for _, imported := range imports {
			if layerOf(imported) > own {
				t.Errorf("%s must not import %s", path, imported)
			}
		}
	}
	if len(seen) != len(layers) {
		t.Errorf("%d of the %d layers have packages", len(seen), len(layers))
	}
}

func TestTheCoreIsLight(t *testing.T) {
	heavy := []string{"grpc", "protobuf", "go-plugin", "cobra", "v1/plot", "excelize", "runtime/cgo"}
	for path, dependencies := range listPackages(t, "Deps") {
		if own := layerOf(path); own < slices.Index(layers, "engine") || own > slices.Index(layers, "internal/builtin") {
			continue
		}
		for _, dependency := range dependencies {
			if slices.ContainsFunc(heavy, func(name string) bool { return strings.Contains(dependency, name) }) {
				t.Errorf("%s must not depend on %s", path, dependency)
			}
		}
	}
}

func TestTheArchitecturePageDrawsTheLayers(t *testing.T) {
	page, err := os.ReadFile("docs/architecture.md")
	modeltest.Must(t, err)
	_, rest, _ := strings.Cut(string(page), "```text\n")
	drawing, _, _ := strings.Cut(rest, "```")
	var drawn []string
	for line := range strings.Lines(drawing) {
		if fields := strings.Fields(strings.TrimLeft(line, "│▲ ")); len(fields) > 0 && strings.HasSuffix(fields[0], "/") {
			drawn = append(drawn, strings.TrimSuffix(fields[0], "/"))
		}
	}
	if !slices.Equal(drawn, layers) {
		t.Errorf("the page draws %q, want %q", drawn, layers)
	}
}

// go install refuses a module with a replace directive.
func TestNoReplace(t *testing.T) {
	text, err := os.ReadFile("go.mod")
	if err != nil || strings.Contains(string(text), "=>") {
		t.Errorf("go.mod has a replace directive, or is missing: %v", err)
	}
}
