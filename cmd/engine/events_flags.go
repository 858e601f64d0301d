package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

type flagsEvent struct {
	kind
	Commands map[string][]describedFlag `json:"commands"`
}

type describedFlag struct {
	Name string `json:"name"`
	// Type is that of one value.
	Type string `json:"type"`
	List bool   `json:"list"`
	Help string `json:"help"`
}

// flagsOf lists the flags of each command that a user may give.
func flagsOf(root *cobra.Command) flagsEvent {
	e := flagsEvent{kind{"flags"}, map[string][]describedFlag{}}
	for _, cmd := range root.Commands() {
		flags := []describedFlag{}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if f.Name == "help" || f.Hidden {
				return
			}
			_, help := pflag.UnquoteUsage(f)
			described := describedFlag{f.Name, strings.TrimSuffix(f.Value.Type(), "64"), false, help}
			if described.Type != "string" && strings.HasPrefix(described.Type, "string") {
				described.Type, described.List = "string", true
			}
			flags = append(flags, described)
		})
		e.Commands[cmd.Name()] = flags
	}
	return e
}
