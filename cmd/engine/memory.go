package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// keepMemoryLow holds the peak of memory near what is in use, for as long as the process
// lives, unless GOGC is set. Nearly all of it is large arrays without pointers, so collecting often costs little.
func keepMemoryLow() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(12)
	// The ballast, which is never touched, spares small models a collection every few steps.
	ballast := make([]byte, 48<<20)
	// A checkpoint seldom fits the gaps that earlier arrays have left, so those go back to the system.
	free := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	for range time.Tick(50 * time.Millisecond) {
		if metrics.Read(free); free[0].Value.Uint64() > 32<<20 {
			debug.FreeOSMemory()
		}
		runtime.KeepAlive(ballast)
	}
}
