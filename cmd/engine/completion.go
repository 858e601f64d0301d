package main

import (
	"strings"

	"github.com/spf13/cobra"
)

// addCompletions tells the shell what the first argument of each command is, and the values of its flags.
func addCompletions(root *cobra.Command) {
	choices := map[string][]cobra.Completion{
		"layer":     {"gaussian", "copula", "studentt", "counts", "dpmixture"},
		"transform": {"standardize", "rank-normal", "center", "none"},
		"missing":   {"impute", "drop"},
		"format":    {"graphml", "dot", "svg"},
		"graph":     {"random", "scale-free", "cluster", "cycle", "lattice"},
		"precision": {"bounded", "gwishart"},
	}
	for _, cmd := range root.Commands() {
		switch _, arguments, _ := strings.Cut(cmd.Use, " "); {
		case strings.HasPrefix(arguments, "SPEC"):
			cmd.ValidArgsFunction = cobra.FixedCompletions([]cobra.Completion{"toml"}, cobra.ShellCompDirectiveFilterFileExt)
		case arguments == "DIR":
			cmd.ValidArgsFunction = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
		}
		for flag, values := range choices {
			_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // most commands lack the flag
		}
	}
}
