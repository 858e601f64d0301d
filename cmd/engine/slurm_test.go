//go:build integration && linux

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestIntegrationSlurm(t *testing.T) {
	const inside = "WISHBONE_TEST_CLUSTER"
	if os.Getenv(inside) == "" {
		self, err := os.Executable()
		modeltest.Must(t, err)
		t.Setenv(inside, "yes")
		output := start(t, modeltest.Path("scripts/with-slurm.sh"), self, "-test.v", "-test.run=^"+t.Name()+"$").ends(t, 0)
		contains(t, output, "--- PASS: "+t.Name())
		return
	}
	tell := func(command ...string) string { return start(t, command[0], command[1:]...).ends(t, 0) }
	spec := modelWith(t, "swiss_studentt.toml", "[plugins.studentt]")
	out, want := filepath.Join(t.TempDir(), `it's a "run" of $5 at 100%a`), filepath.Join(t.TempDir(), "local")
	const draws = "--draws=20000"
	output := tell("engine", "submit", spec, "--out", out, draws, "--", "--time=10", "--comment=two words")
	job := regexp.MustCompile(`Job (\d+) runs 4 chains`).FindStringSubmatch(output)[1]
	contains(t, tell("scontrol", "show", "job", job+"_1"), "TimeLimit=00:10:00", "Comment=two words")

	// Chain 2 is requeued, as after preemption. Chain 3 gets the warning that comes before a time limit.
	awaitFile(t, out, "draws", "chain-2.csv")
	tell("scontrol", "requeue", job+"_2")
	awaitFile(t, out, "draws", "chain-3.csv")
	tell("scancel", "--batch", "--signal=USR1", job+"_3")
	await(t, "the queue to empty", func() bool { return strings.TrimSpace(tell("squeue", "--noheader")) == "" })

	for _, chain := range []string{"2", "3"} {
		contains(t, readText(t, out, "slurm", "chain-"+chain+".log"), "interrupted", "has its 20000 draws")
	}
	tell("engine", "run", spec, "--out", want, draws)
	sameResults(t, out, want)
}
