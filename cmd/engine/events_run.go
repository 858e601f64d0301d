package main

import (
	"path/filepath"

	"github.com/wishbone/wishbone/engine"
)

type choiceEvent struct {
	kind
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

type folderEvent struct {
	kind
	Path string `json:"path"`
}

type progressEvent struct {
	kind
	Chain     int  `json:"chain"`
	Chains    int  `json:"chains"`
	Iteration int  `json:"iteration"`
	Total     int  `json:"total"`
	Warmup    bool `json:"warmup"`
	Refit     int  `json:"refit,omitempty"`
	Refits    int  `json:"refits,omitempty"`
}

// progress returns a callback that sends the event, completed with how far a chain has come.
func (e *events) progress(of progressEvent) func(engine.Progress) {
	of.kind = kind{"progress"}
	return func(now engine.Progress) {
		of.Chain, of.Iteration, of.Total, of.Warmup = now.Chain, now.Iteration, now.Expected, now.Warmup
		e.send(of)
	}
}

type resultEvent struct {
	kind
	Folder         string   `json:"folder"`
	Converged      bool     `json:"converged"`
	Partial        bool     `json:"partial"`
	Draws          []int    `json:"draws"`
	Approximations []string `json:"approximations"`
	Verdict        string   `json:"verdict"`
}

func resultOf(result *engine.Result, dir string) resultEvent {
	return resultEvent{kind{"result"}, absolute(dir), result.Converged, result.Partial, listOf(result.Draws), listOf(result.Approximations), verdictOf(result)}
}

// resultInWarmup stands for the result of a run that has no draws yet.
func resultInWarmup(model *engine.Model, dir string) resultEvent {
	return resultEvent{kind{"result"}, absolute(dir), false, true, []int{}, listOf(model.Plan().Approximations), "The run is still in its warm-up."}
}

// absolute leaves a path as it is if the working folder is unknown.
func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}
