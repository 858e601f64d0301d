package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// The flags for a program that calls the command.
const jsonFlag, stopWithInput = "json", "stop-with-input"

func addCallerFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.Bool(jsonFlag, false, "write progress, warnings, errors and results as JSON lines, for a program to read")
	flags.Bool(stopWithInput, false, "take the end of standard input for an interrupt")
	flags.Lookup(stopWithInput).Hidden = true
}

// wantsJSON looks for the flag ahead of cobra, whose own errors must come as JSON too.
func wantsJSON(root *cobra.Command, args []string) (wanted bool) {
	cmd, _, _ := root.Find(args) // an unknown command gives the root
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		long, isFlag := strings.CutPrefix(args[i], "--")
		name, value, hasValue := strings.Cut(long, "=")
		switch flag := cmd.Flags().Lookup(name); {
		case !isFlag:
		case name == jsonFlag:
			on, err := strconv.ParseBool(value)
			wanted = on || err != nil
		case flag != nil && flag.NoOptDefVal == "" && !hasValue && i+2 < len(args):
			i++ // its value, whatever that looks like
		}
	}
	return wanted
}

// watchInput interrupts the command when its standard input ends, if it was asked to.
func watchInput(cmd *cobra.Command, interrupt context.CancelFunc) {
	if !stopsWithInput(cmd) {
		return
	}
	// A caller that has died reads no output either, and a write must not end the process before its checkpoints.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		_, _ = io.Copy(io.Discard, cmd.InOrStdin()) // a broken input has ended too
		interrupt()
	}()
}

func stopsWithInput(cmd *cobra.Command) bool {
	stops, _ := cmd.Flags().GetBool(stopWithInput) // the root defines it
	return stops
}
