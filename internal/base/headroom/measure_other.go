//go:build !linux && !darwin

package headroom

func measure() Room { return unlimited() }
