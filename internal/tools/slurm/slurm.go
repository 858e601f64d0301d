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

//go:embed chains.sh
var script string

// Job is a run to submit. Its paths are absolute.
type Job struct {
	// Engine is the program, with the flags that all of its commands need.
	Engine    []string
	Spec, Dir string
	// Run has its defaults filled in.
	Run     engine.Settings
	Threads int
	// Options go to sbatch for both jobs.
	Options []string
}

// Check refuses a job that cannot work. A dry run needs no sbatch.
func (j Job) Check(dryRun bool) error {
	for _, option := range j.Options {
		name, _, _ := strings.Cut(option, "=")
		if name == "--array" || name == "--wrap" || strings.HasPrefix(name, "-a") {
			return fmt.Errorf("leave out the sbatch option %s: the job is an array with one task for each chain", name)
		}
	}
	if _, err := exec.LookPath("sbatch"); err != nil && !dryRun {
		return errors.New("sbatch is not on the PATH; submit from a login node of the cluster, or print the script with --dry-run")
	}
	return nil
}

// Script is the batch script of the array. It ends with the calls of sbatch, as a comment.
func (j Job) Script() string {
	calls := fmt.Sprintf("Submitted with:\n  %s\n  %s", Quote(j.chainsCall()...), Quote(j.summaryCall("ARRAY_JOB_ID")...))
	return strings.NewReplacer(
		"@CHAINS@", fmt.Sprint(j.Run.Chains), "@THREADS@", fmt.Sprint(j.Threads),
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

func (j Job) chainsCall() []string {
	return j.call("wishbone", "chain-%a.log", filepath.Join(j.Dir, ScriptName))
}

// summaryCall runs however the chains end, so that a failure leaves partial tables and no job that waits for ever.
func (j Job) summaryCall(array string) []string {
	return j.call("wishbone-summary", "summary.log", "--dependency=afterany:"+array, "--wrap="+Quote(slices.Concat(j.Engine, []string{"summary", j.Dir})...))
}

// Submit queues the script, which must be in the folder, and the summary. It returns
// their job numbers. What sbatch has to say goes to stderr.
func (j Job) Submit(ctx context.Context, stderr io.Writer) (chains, summary string, err error) {
	if chains, err = sbatch(ctx, j.chainsCall(), stderr); err != nil {
		return "", "", fmt.Errorf("nothing was queued: %w; mend what sbatch says above, and submit again", err)
	}
	if summary, err = sbatch(ctx, j.summaryCall(chains), stderr); err != nil {
		return "", "", fmt.Errorf("the chains are queued as job %s, but their summary is not: %w; run engine summary when they are done", chains, err)
	}
	return chains, summary, nil
}

// jobNumber finds the number in "123", in "123;cluster", and after a site's own messages.
var jobNumber = regexp.MustCompile(`(\d+)(;\S*)?\s*$`)

func sbatch(ctx context.Context, call []string, stderr io.Writer) (string, error) {
	cmd := exec.CommandContext(ctx, call[0], call[1:]...)
	cmd.Stderr = stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("sbatch: %w", err)
	}
	found := jobNumber.FindSubmatch(out)
	if found == nil {
		return "", fmt.Errorf("sbatch printed %q, and no job number", out)
	}
	return string(found[1]), nil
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
