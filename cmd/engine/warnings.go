package main

import (
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
)

type warningEvent struct {
	kind
	Message string   `json:"message"`
	Code    string   `json:"code,omitempty"`
	Columns []string `json:"columns,omitzero"`
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		if e := eventsOf(cmd); e != nil {
			e.send(warningEvent{kind: kind{"warning"}, Message: warning})
		} else {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", printable(warning))
		}
	}
}

// warner is warn for many goroutines.
func warner(cmd *cobra.Command) func(string) {
	var mu sync.Mutex
	return func(warning string) {
		mu.Lock()
		defer mu.Unlock()
		warn(cmd, warning)
	}
}

func warnOfDoubts(cmd *cobra.Command, doubts []engine.DataWarning) {
	if e := eventsOf(cmd); e != nil {
		for _, doubt := range doubts {
			e.send(warningEvent{kind{"warning"}, doubt.Message, doubt.Code, listOf(doubt.Columns)})
		}
		return
	}
	for _, doubt := range doubts {
		warn(cmd, fmt.Sprintf("%s [%s]", doubt.Message, doubt.Code))
	}
	if len(doubts) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "If you have considered a doubt, --accept %[1]s silences it (in a spec, accept = [%[1]q]).\n", doubts[0].Code)
	}
}
