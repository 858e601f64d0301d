package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// shortArray is -a, alone or after the short options that take no value, as in -Ha1-3.
var shortArray = regexp.MustCompile(`^-[hHOQsvVW]*a`)

// reserved reports whether sbatch, which takes abbreviations, may read name as --array or --wrap.
func reserved(name string) bool {
	abbreviates := func(option string) bool { return len(name) > len("--") && strings.HasPrefix(option, name) }
	return abbreviates("--array") || abbreviates("--wrap") || shortArray.MatchString(name)
}

// queued is a job that sbatch has accepted. The cluster is empty for the local one.
type queued struct{ number, cluster string }

var errNoNumber = errors.New("cannot tell the job's number")

func sbatch(ctx context.Context, call []string, stderr io.Writer) (queued, error) {
	cmd := exec.CommandContext(ctx, call[0], call[1:]...)
	// This variable stands for --array, and would multiply the summary.
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "SBATCH_ARRAY_INX=") })
	cmd.Stderr = stderr
	out, err := cmd.Output()
	if err != nil {
		_, _ = stderr.Write(out) // a site's wrapper may give its reason here
		return queued{}, fmt.Errorf("sbatch: %w", err)
	}
	return readJob(string(out))
}

var (
	colour = regexp.MustCompile(`\x1b\[[\d;]*m`)
	// answers are the forms of sbatch's answer, the surest first. A site's wrapper may
	// drop --parsable, or put words before the only number that it prints.
	answers = []*regexp.Regexp{
		regexp.MustCompile(`(?m)^\s*Submitted batch job (\d+)(?: on cluster (\S+))?\s*$`),
		regexp.MustCompile(`(?m)^\s*(\d+);([\w.-]+)\s*$`),
		regexp.MustCompile(`(?m)^\s*(\d+)()\s*$`),
		regexp.MustCompile(`^\D*(\d+)(?:;([\w.-]+))?\s*$`),
	}
)

// readJob finds sbatch's answer among a site's messages. Between two it does not guess.
func readJob(output string) (queued, error) {
	plain := colour.ReplaceAllString(output, "")
	for _, answer := range answers {
		var jobs []queued
		for _, found := range answer.FindAllStringSubmatch(plain, -1) {
			jobs = append(jobs, queued{found[1], found[2]})
		}
		if jobs = slices.Compact(jobs); len(jobs) == 1 {
			return jobs[0], nil
		} else if len(jobs) > 1 {
			break
		}
	}
	return queued{}, fmt.Errorf("%w: sbatch printed %q", errNoNumber, output)
}
