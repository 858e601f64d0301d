package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Each page's calls of the command run in order, in a folder that has only models/.
func TestCommandsOfTheManual(t *testing.T) {
	modeltest.Long(t)
	call := regexp.MustCompile(`(?m)^(?:go run \./cmd/)?engine ([^#\n]+)`)
	for _, page := range []string{"README.md", "docs/tutorial.md"} {
		t.Run(page, func(t *testing.T) {
			dir := t.TempDir()
			modeltest.Must(t, os.CopyFS(filepath.Join(dir, "models"), os.DirFS(modeltest.Path("models"))))
			t.Chdir(dir)
			calls := call.FindAllStringSubmatch(readText(t, modeltest.Path(page)), -1)
			if len(calls) == 0 {
				t.Fatal("no command was found")
			}
			for _, found := range calls {
				if output := start(t, "engine", strings.Fields(found[1])...).ends(t, exitDone); strings.Contains(output, "NOT CONVERGED") {
					t.Errorf("%s:\n%s", found[0], output)
				}
			}
		})
	}
}

func TestHelpVersionAndCompletion(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		contains(t, commandEnds(t, exitDone, append(strings.Fields(cmd.CommandPath())[1:], "--help")...), "Examples:\n  engine ")
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(rootCommand())
	contains(t, commandEnds(t, exitDone, "version"), "Wishbone ", "kernel ")
	contains(t, commandEnds(t, exitDone, "--version"), "Wishbone ")
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		contains(t, commandEnds(t, exitDone, "completion", shell), "__complete")
	}
	contains(t, commandEnds(t, exitDone, "__complete", "res"), "resume")
	contains(t, commandEnds(t, exitDone, "__complete", "run", ""), "toml")
	contains(t, commandEnds(t, exitDone, "__complete", "fit", "x.csv", "--layer", ""), "copula")
}
