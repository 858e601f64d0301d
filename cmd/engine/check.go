package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

func checkCommand() *cobra.Command {
	var dot bool
	cmd := &cobra.Command{
		Use:     "check SPEC",
		Short:   "Validate a spec, and show its nodes and the moves chosen",
		Example: "  engine check models/iris.toml\n  engine check models/pumps.toml --dot | dot -Tsvg > model.svg",
		Args:    oneArgument("the spec"),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := loadModel(cmd, args[0], nil)
			if err != nil {
				return err
			}
			if dot {
				fmt.Fprint(cmd.OutOrStdout(), describe.DOT(model.Plan()))
			} else {
				printPlan(cmd.OutOrStdout(), model)
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&dot, "dot", false, "print the model graph for Graphviz instead")
	return cmd
}

func printPlan(w io.Writer, model *engine.Model) {
	plan, run := model.Plan(), model.Spec().Run
	var data, nodes, moves [][]string
	for _, d := range plan.Data {
		size := fmt.Sprintf("%d rows × %d columns", d.Rows(), len(d.Columns()))
		if d.Missing() > 0 {
			size += fmt.Sprintf(", %d cells missing", d.Missing())
		}
		data = append(data, []string{d.Name(), size})
	}
	for _, n := range plan.Nodes {
		nodes = append(nodes, []string{n.Name, n.Type, describe.Size(n), describe.Role(n), strings.Join(n.Parents, ", ")})
	}
	for _, m := range plan.Moves {
		source := "spec"
		if m.Default {
			source = "default"
		}
		moves = append(moves, []string{m.Type, strings.Join(append([]string{m.Target}, m.AlsoSamples...), ", "), m.Method, source})
	}
	printTable(w, []string{"data", "size"}, data)
	printTable(w, []string{"node", "type", "size", "role", "parents"}, nodes)
	printTable(w, []string{"move", "updates", "method", "chosen by"}, moves)
	fmt.Fprintf(w, "%s of %d warm-up iterations and %d draws, seed %d.\n", describe.Count(run.Chains, "chain"), *run.Warmup, run.Draws, run.Seed)
	printExactness(w, plan.Approximations)
}
