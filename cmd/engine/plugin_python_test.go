//go:build integration

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestIntegrationPythonPlugin(t *testing.T) {
	dir := filepath.Dir(buildGoPlugin(t)) // it supplies the nodes
	protoc := exec.CommandContext(t.Context(), "protoc", "-I", modeltest.Path("plugins"), "--python_out", dir, "plugin.proto")
	if output, err := protoc.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	program := writeTemporary(t, dir, "bactrian.py", exampleFile(t, "pyplugin/bactrian.py"))
	modeltest.Must(t, os.Chmod(program, 0o700))

	output := commandEnds(t, exitDone, "plugin", "check", "/usr/bin/python3", "--set", "step=1", "--", program)
	if checkLines(output, "ok", "invariance") != 4 || checkLines(output, "ok", "save and restore") != 4 {
		t.Errorf("want passes on four models:\n%s", output)
	}
	runLaplace(t, writeTemporary(t, dir, "model.toml", exampleFile(t, "goplugin/model.toml")+`
[plugins.python]
command = ["./bactrian.py"]

[[moves]]
type = "bactrian"
target = "b"
step = 5
`))
}
