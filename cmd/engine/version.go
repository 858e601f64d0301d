package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/base/version"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Show the release, and the kernel path in use",
		Example: "  engine version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			fmt.Fprintf(cmd.OutOrStdout(), "Wishbone %s (%s, %s/%s, kernel %s)\n", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Path())
			eventsOf(cmd).send(flagsOf(cmd.Root()))
			if err := kernel.Check(); err != nil {
				return badInputf("%w", err)
			}
			return nil
		},
	}
}
