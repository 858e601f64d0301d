package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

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
			checked := checkOf(model)
			if dot {
				fmt.Fprint(cmd.OutOrStdout(), describe.DOT(model.Plan()))
			} else {
				printPlan(cmd.OutOrStdout(), checked)
			}
			eventsOf(cmd).send(checked)
			return nil
		},
	}
	cmd.Flags().BoolVar(&dot, "dot", false, "print the model graph for Graphviz instead")
	return cmd
}

func printPlan(w io.Writer, plan checkEvent) {
	var data, nodes, moves [][]string
	for _, d := range plan.Data {
		size := fmt.Sprintf("%d rows × %d columns", d.Rows, d.Columns)
		if d.Missing > 0 {
			size += fmt.Sprintf(", %d cells missing", d.Missing)
		}
		data = append(data, []string{d.Name, size})
	}
	for _, n := range plan.Nodes {
		nodes = append(nodes, []string{n.Name, n.Type, n.Size, n.Role, strings.Join(n.Parents, ", ")})
	}
	for _, m := range plan.Moves {
		source := "spec"
		if m.Default {
			source = "default"
		}
		moves = append(moves, []string{m.Type, strings.Join(m.Targets, ", "), m.Method, source})
	}
	printTable(w, []string{"data", "size"}, data)
	printTable(w, []string{"node", "type", "size", "role", "parents"}, nodes)
	printTable(w, []string{"move", "updates", "method", "chosen by"}, moves)
	fmt.Fprintf(w, "%s of %d warm-up iterations and %d draws, seed %d.\n", describe.Count(plan.Run.Chains, "chain"), plan.Run.Warmup, plan.Run.Draws, plan.Run.Seed)
	printExactness(w, plan.Approximations)
}
