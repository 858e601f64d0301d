package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// ballastBytes, which are never touched, spare small models a collection every few steps.
	ballastBytes = 48 << 20
	// largeBytes is the size from which a heap is worth tidying, and slackBytes what may then lie unused.
	largeBytes = ballastBytes + 48<<20
	slackBytes = 6 << 20
)

// keepMemoryLow holds the peak of memory near what is in use, for as long as the process
// lives, unless GOGC is set. Nearly all of it is large arrays without pointers, so collecting often costs little.
func keepMemoryLow() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(-1) // or else each few pieces of the ballast would cost a collection
	// Go clears, and so touches, the whole of an array that overlaps used memory. Hence the pieces.
	var ballast [ballastBytes >> 20][]byte
	for i := range ballast {
		ballast[i] = make([]byte, 1<<20)
	}
	debug.SetGCPercent(12)
	// A checkpoint seldom fits the gaps that earlier arrays have left, so those go back to the system.
	// It is dropped after the collection that it has set off, so another follows in the next quiet spell.
	var tidied, before uint64
	for range time.Tick(50 * time.Millisecond) {
		allocated := readMetric("/gc/heap/allocs:bytes")
		if allocated-tidied > slackBytes && allocated-before < slackBytes/8 {
			tidyMemory()
			tidied = allocated
		} else if readMetric("/memory/classes/heap/free:bytes") > 32<<20 {
			debug.FreeOSMemory()
		}
		before = allocated
		runtime.KeepAlive(ballast)
	}
}

// tidyMemory gives what a large heap does not use back to the system, unless GOGC is set.
func tidyMemory() {
	if os.Getenv("GOGC") == "" && readMetric("/memory/classes/heap/objects:bytes") > largeBytes {
		debug.FreeOSMemory()
	}
}

func readMetric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
