package main

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

type checkEvent struct {
	kind
	Data           []checkedData `json:"data"`
	Nodes          []checkedNode `json:"nodes"`
	Moves          []checkedMove `json:"moves"`
	Run            checkedRun    `json:"run"`
	Approximations []string      `json:"approximations"`
}

type checkedData struct {
	Name    string `json:"name"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Missing int    `json:"missing"`
}

type checkedNode struct {
	Name    string   `json:"name"`
	Type    string   `json:"type"`
	Size    string   `json:"size"`
	Role    string   `json:"role"`
	Parents []string `json:"parents"`
}

type checkedMove struct {
	Type    string   `json:"type"`
	Targets []string `json:"targets"`
	Method  string   `json:"method"`
	Default bool     `json:"default"`
}

type checkedRun struct {
	Seed      int64  `json:"seed"`
	Chains    int    `json:"chains"`
	Warmup    int    `json:"warmup"`
	Draws     int    `json:"draws"`
	Thin      int    `json:"thin"`
	UntilMCSE figure `json:"until_mcse"`
}

func checkOf(model *engine.Model) checkEvent {
	plan, run := model.Plan(), model.Spec().Run
	c := checkEvent{
		kind{"check"}, []checkedData{}, []checkedNode{}, []checkedMove{},
		checkedRun{run.Seed, run.Chains, *run.Warmup, run.Draws, run.Thin, figure(run.UntilMCSE)}, listOf(plan.Approximations),
	}
	for _, d := range plan.Data {
		c.Data = append(c.Data, checkedData{d.Name(), d.Rows(), len(d.Columns()), d.Missing()})
	}
	for _, n := range plan.Nodes {
		c.Nodes = append(c.Nodes, checkedNode{n.Name, n.Type, describe.Size(n), describe.Role(n), listOf(n.Parents)})
	}
	for _, m := range plan.Moves {
		c.Moves = append(c.Moves, checkedMove{m.Type, append([]string{m.Target}, m.AlsoSamples...), m.Method, m.Default})
	}
	return c
}
