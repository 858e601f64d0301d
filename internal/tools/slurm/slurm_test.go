//go:build unix

package slurm

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// mockSbatch numbers its jobs from 101, amid messages, and refuses the job $REFUSE.
const mockSbatch = `#!/bin/sh
echo "$SBATCH_ARRAY_INX$*" >>"$0.calls"
job=100
while read -r _; do job=$((job + 1)); done <"$0.calls"
[ "$job" != "$REFUSE" ] || exit 1
printf 'Welcome to node 7\n%s;east\nHours left: 4000\n' "$job"
`

// mockJob has echo for its engine, and only the mock on the PATH.
func mockJob(t *testing.T, chains int) Job {
	dir := t.TempDir()
	modeltest.Must(t, os.WriteFile(filepath.Join(dir, "sbatch"), []byte(mockSbatch), 0o700))
	t.Setenv("PATH", dir)
	return Job{Engine: []string{"echo"}, Spec: "spec.toml", Dir: dir, Run: engine.Settings{Chains: chains, Warmup: new(1)}}
}

func holds(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("want %q in %s", phrase, text)
		}
	}
}

func TestChainsAreSplitOverArrays(t *testing.T) {
	t.Setenv("SBATCH_ARRAY_INX", "1-9")
	for chains, want := range map[int][]string{
		1000: {"--array=1-1000 SCRIPT\n", "--clusters=east --dependency=afterany:101 "},
		2001: {
			"--array=1-1000 SCRIPT\n", "after-1000-chain-%a.log --clusters=east --array=1-1000 SCRIPT 1000\n",
			"--array=1-1 SCRIPT 2000\n", "--dependency=afterany:101:102:103 ",
		},
	} {
		job := mockJob(t, chains)
		arrays, _, err := job.Submit(t.Context(), io.Discard)
		modeltest.Must(t, err)
		text, err := os.ReadFile(filepath.Join(job.Dir, "sbatch.calls"))
		modeltest.Must(t, err)
		calls := strings.ReplaceAll(string(text), filepath.Join(job.Dir, ScriptName), "SCRIPT")
		holds(t, calls, want...)
		if len(arrays) != len(want)-1 || strings.Contains(calls, "1-9--") {
			t.Errorf("%d chains: the arrays %v, from\n%s", chains, arrays, calls)
		}
	}
}

func TestRefusedArrayNamesThoseQueued(t *testing.T) {
	t.Setenv("REFUSE", "103")
	_, _, err := mockJob(t, 2001).Submit(t.Context(), io.Discard)
	if err == nil {
		t.Fatal("no error")
	}
	holds(t, err.Error(), "chains 1 to 2000", "scancel 101 102")
}

func TestTaskGetsItsChainAndThreads(t *testing.T) {
	t.Setenv("SLURM_ARRAY_TASK_ID", "7")
	t.Setenv("SLURM_CPUS_PER_TASK", "8")
	for _, c := range []struct {
		threads            int
		before, cpus, want string
	}{{0, "", "1", "--threads 8 --chain 7\n"}, {3, "1000", "3", "--threads 3 --chain 1007\n"}} {
		job := mockJob(t, 2001)
		job.Threads = c.threads
		holds(t, job.Script(), "#SBATCH --array=1-1000\n", "#SBATCH --cpus-per-task="+c.cpus+"\n")
		out, err := exec.Command("/bin/sh", "-c", job.Script(), "chains.sh", c.before).Output()
		modeltest.Must(t, err)
		holds(t, string(out), c.want)
	}
}
