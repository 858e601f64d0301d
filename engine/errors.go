package engine

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
)

// SpecError is a fault in a spec or in its data: something for the user to mend.
type SpecError struct {
	// File and Line are set if the spec came from a file.
	File string
	Line int
	// Section is the table at fault, such as "nodes.K" or "moves[2]".
	Section string
	// Key is the key at fault, if one is.
	Key string
	Err error
}

func (e *SpecError) Error() string {
	var b strings.Builder
	switch {
	case e.File != "" && e.Line > 0:
		fmt.Fprintf(&b, "%s:%d: ", e.File, e.Line)
	case e.File != "":
		b.WriteString(e.File + ": ")
	}
	if place := joinPath(e.Section, e.Key); place != "" {
		b.WriteString(clip(place, 400) + ": ")
	}
	b.WriteString(clip(fmt.Sprint(e.Err), 3000))
	return b.String()
}

// Unwrap returns the cause.
func (e *SpecError) Unwrap() error { return e.Err }

// KeyErrorf returns a [SpecError] that blames one key of a config. The engine
// adds the file, the line and the section.
func KeyErrorf(key, format string, args ...any) error {
	return &SpecError{Key: key, Err: fmt.Errorf(format, args...)}
}

// RunError is a failure while sampling.
type RunError struct {
	Chain int
	// Iteration counts from 1 and includes warm-up. It is 0 at start-up.
	Iteration int
	// Part names the move or the node that failed.
	Part string
	Err  error
}

func (e *RunError) Error() string {
	when := "at the start"
	if e.Iteration > 0 {
		when = fmt.Sprintf("iteration %d", e.Iteration)
	}
	return fmt.Sprintf("chain %d, %s, %s: %v", e.Chain, when, e.Part, e.Err)
}

// Unwrap returns the cause.
func (e *RunError) Unwrap() error { return e.Err }

// PanicError is a panic in a node, a move or a callback, turned into an error.
type PanicError struct {
	// Value is the argument of panic.
	Value any
	// Stack is the stack of the goroutine that panicked.
	Stack []byte
}

func (e *PanicError) Error() string { return fmt.Sprintf("panic: %v", e.Value) }

// Unwrap returns the argument of panic, if that was an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// catch, when deferred, stores a panic in *err.
func catch(err *error) {
	if v := recover(); v != nil {
		*err = &PanicError{Value: v, Stack: debug.Stack()}
	}
}

// guard runs foreign code.
func guard(f func() error) (err error) {
	defer catch(&err)
	return f()
}

// ErrStartup marks an error from [NodeConfig.NewNode], [MoveConfig.NewMove] or a
// plugin loader as a failure of the machinery, not a fault in the spec. An error
// that wraps it is not turned into a [SpecError].
var ErrStartup = errors.New("failed")

func joinPath(section, key string) string {
	if section == "" || key == "" {
		return section + key
	}
	return section + "." + key
}
