package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/output/runfolder"
	"github.com/wishbone/wishbone/internal/tools/enumerate"
)

func enumerateCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:     "enumerate SPEC",
		Short:   "Score every graph of a model with up to 6 variables",
		Example: "  engine enumerate models/iris.toml",
		Args:    oneArgument("the spec"),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := loadModel(cmd, args[0], nil)
			if err != nil {
				return err
			}
			result, err := enumerate.Run(cmd.Context(), model)
			if err != nil {
				return err
			}
			w := cmd.OutOrStdout()
			printNetwork(w, graphview.Network{Network: result.Networks[0]})
			printGraphs(w, result.Table("graphs"), 10, 0)
			printExactness(w, result.Approximations)
			if flags.out == "" {
				return nil
			}
			if err := runfolder.WriteEnumeration(cmd.Context(), flags.out, model, result, flags.existing()); err != nil {
				return err
			}
			fmt.Fprintf(w, "Results are in %s\n", flags.out)
			return nil
		},
	}
	cmd.Flags().StringVar(&flags.out, "out", "", "write edges.csv and graphs.csv to this `folder`")
	cmd.Flags().BoolVar(&flags.force, "force", false, "overwrite the run in the --out folder")
	return cmd
}
