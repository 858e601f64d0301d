// Package slurm sends the chains of a run to a Slurm cluster.
package slurm

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// LogDir is the part of a run folder that holds the jobs' output and their script.
const (
	LogDir     = "slurm"
	ScriptName = LogDir + "/chains.sh"
)

// arraySize is the largest index under Slurm's default MaxArraySize, which is 1001.
const arraySize = 1000

//go:embed chains.sh
var script string

// Job is a run to submit. Its paths are absolute.
type Job struct {
	// Engine is the program, with the flags that all of its commands need.
	Engine    []string
	Spec, Dir string
	// Run has its defaults filled in.
	Run engine.Settings
	// Threads is the cores of each chain. With 0 it uses what Slurm gives: one, unless Options ask for more.
	Threads int
	// Options go to sbatch for every job.
	Options []string
}

// Check refuses a job that cannot work. A dry run needs no sbatch.
func (j Job) Check(dryRun bool) error {
	for _, option := range j.Options {
		if name, _, _ := strings.Cut(option, "="); reserved(name) {
			return fmt.Errorf("leave out the sbatch option %s: the job is an array with one task for each chain", name)
		}
	}
	if _, err := exec.LookPath("sbatch"); err != nil && !dryRun {
		return errors.New("sbatch is not on the PATH; submit from a login node of the cluster, or print the script with --dry-run")
	}
	return nil
}

// Script is the batch script of the arrays. It ends with the calls of sbatch, as a comment.
func (j Job) Script() string {
	calls := "Submitted with:"
	for before := 0; before < j.Run.Chains; before += arraySize {
		calls += "\n  " + Quote(j.chainsCall(before)...)
	}
	calls += "\n  " + Quote(j.summaryCall([]string{"ARRAY_JOB_IDS"})...)
	threads := `"${SLURM_CPUS_PER_TASK:-1}"`
	if j.Threads > 0 {
		threads = fmt.Sprint(j.Threads)
	}
	return strings.NewReplacer(
		"@TASKS@", fmt.Sprint(min(j.Run.Chains, arraySize)), "@CPUS@", fmt.Sprint(max(j.Threads, 1)), "@THREADS@", threads,
		"@ENGINE@", Quote(j.Engine...), "@SPEC@", Quote(j.Spec), "@DIR@", Quote(j.Dir),
		"@SETTINGS@", fmt.Sprintf("--seed=%d --chains=%d --warmup=%d --draws=%d --thin=%d", j.Run.Seed, j.Run.Chains, *j.Run.Warmup, j.Run.Draws, j.Run.Thin),
		"@CALLS@", strings.ReplaceAll(calls, "\n", "\n# "),
	).Replace(script)
}

// call puts the user's options after our defaults, which they may override, and before what is fixed.
func (j Job) call(name, log string, fixed ...string) []string {
	return slices.Concat([]string{"sbatch", "--parsable", "--job-name=" + name, "--chdir=" + j.Dir, "--output=" + j.logPattern(log)}, j.Options, fixed)
}

// logPattern escapes the folder, in which Slurm would expand %. A backslash turns all
// expansion off, so the chains then share one log.
func (j Job) logPattern(log string) string {
	dir := filepath.ToSlash(filepath.Join(j.Dir, LogDir)) + "/"
	if strings.Contains(dir, `\`) {
		return strings.ReplaceAll(dir, `\`, `\\`) + strings.ReplaceAll(log, "-%a", "s")
	}
	return strings.ReplaceAll(dir, "%", "%%") + log
}

// chainsCall queues the array that follows the first `before` chains.
func (j Job) chainsCall(before int) []string {
	fixed := []string{fmt.Sprintf("--array=1-%d", min(j.Run.Chains-before, arraySize)), filepath.Join(j.Dir, ScriptName)}
	if before == 0 {
		return j.call("wishbone", "chain-%a.log", fixed...)
	}
	return j.call("wishbone", fmt.Sprintf("after-%d-chain-%%a.log", before), append(fixed, fmt.Sprint(before))...)
}

// summaryCall runs however the chains end, so that a failure leaves partial tables and no job that waits for ever.
func (j Job) summaryCall(arrays []string) []string {
	return j.call("wishbone-summary", "summary.log", "--dependency=afterany:"+strings.Join(arrays, ":"),
		"--wrap="+Quote(slices.Concat(j.Engine, []string{"summary", j.Dir})...))
}

// Submit queues the script, which must be in the folder, and the summary. It returns
// their job numbers. What sbatch has to say goes to stderr.
func (j Job) Submit(ctx context.Context, stderr io.Writer) (arrays []string, summary string, err error) {
	for before := 0; before < j.Run.Chains; before += arraySize {
		job, err := sbatch(ctx, j.chainsCall(before), stderr)
		switch {
		case err != nil && before > 0:
			return nil, "", fmt.Errorf("only chains 1 to %d are known to be queued: %w; cancel them with scancel %s, or let them end, and submit again",
				before, err, strings.Join(arrays, " "))
		case errors.Is(err, errNoNumber):
			return nil, "", fmt.Errorf("%w; if squeue shows the chains, run engine summary when they are done", err)
		case err != nil:
			return nil, "", fmt.Errorf("nothing was queued: %w; mend what sbatch says above, and submit again", err)
		}
		if before == 0 && job.cluster != "" {
			// Given several clusters, sbatch chooses anew each time, and a job number holds on only one.
			j.Options = append(slices.Clone(j.Options), "--clusters="+job.cluster)
		}
		arrays = append(arrays, job.number)
	}
	job, err := sbatch(ctx, j.summaryCall(arrays), stderr)
	if err != nil {
		return nil, "", fmt.Errorf("the chains are queued as job %s, but their summary is not: %w; run engine summary when they are done", strings.Join(arrays, ", "), err)
	}
	return arrays, job.number, nil
}

var plainWord = regexp.MustCompile(`^[\w./:=,@%+-]+$`)

// Quote writes words so that a POSIX shell reads them back unchanged.
func Quote(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
