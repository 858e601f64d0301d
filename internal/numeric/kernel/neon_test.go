//go:build integration && linux && amd64

package kernel

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// The tests of the kernels, and of the factorisations and the sampler on them, run under emulation.
func TestIntegrationNEON(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "go", "test", "-v", "-short", "-count=1", "-exec=qemu-aarch64-static", ".", "../linalg", "../../../moves/nodewise")
	cmd.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0", pathVariable+"=")
	output, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "/neon") {
		t.Fatalf("%v\n%s", err, output)
	}
}
