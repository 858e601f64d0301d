// Package headroom says how much more memory the process may take, and lets a node
// announce its size before it takes any.
package headroom

import (
	"context"
	"fmt"
	"math"
)

// Room is an amount of memory that is left.
type Room struct {
	// Bytes is infinite where no limit is known.
	Bytes float64
	// Limit names what sets it, for messages.
	Limit string
}

func unlimited() Room { return Room{Bytes: math.Inf(1)} }

func (r *Room) lower(bytes float64, limit string) {
	if bytes < r.Bytes {
		*r = Room{max(bytes, 0), limit}
	}
}

type (
	roomKey     struct{}
	wholeRunKey struct{}
	tidyKey     struct{}
)

// Left returns the room under the tightest limit, or the one given to [With].
func Left(ctx context.Context) Room {
	if room, ok := ctx.Value(roomKey{}).(Room); ok {
		return room
	}
	return measure()
}

// With puts a room in place of the system's.
func With(ctx context.Context, room Room) context.Context {
	return context.WithValue(ctx, roomKey{}, room)
}

// ForWholeRun says that a model is compiled to pool all its chains in this process.
// Otherwise compiling asks for the room of only one.
func ForWholeRun(ctx context.Context) context.Context {
	return context.WithValue(ctx, wholeRunKey{}, true)
}

// WholeRun reports whether ctx comes from [ForWholeRun].
func WholeRun(ctx context.Context) bool { return ctx.Value(wholeRunKey{}) != nil }

// WithTidy gives [Tidy] a function to call, which hands unused memory back to the system.
func WithTidy(ctx context.Context, tidy func()) context.Context {
	return context.WithValue(ctx, tidyKey{}, tidy)
}

// Tidy marks a place where one phase has dropped its memory, and the next is about to take its own.
func Tidy(ctx context.Context) {
	if tidy, ok := ctx.Value(tidyKey{}).(func()); ok {
		tidy()
	}
}

// Ledger is a node's scope that keeps account of memory.
type Ledger interface {
	// ClaimSquare announces that the node, and each that reads it, works on matrices of this
	// order. The node calls it before it allocates or asks for a parent, and returns its error.
	ClaimSquare(order int) error
	// ClaimBareSquare is the same for a node that keeps no summary of every pair.
	ClaimBareSquare(order int) error
}

// Format writes a number of bytes for a message.
func Format(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}
