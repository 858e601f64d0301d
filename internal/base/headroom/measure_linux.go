package headroom

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

func measure() Room { return measureIn(os.DirFS("/")) }

func measureIn(root fs.FS) Room {
	// A file that cannot be read sets no limit.
	read := func(name ...string) string {
		text, _ := fs.ReadFile(root, path.Join(name...))
		return string(text)
	}
	room, machine, status := unlimited(), read("proc/meminfo"), read("proc/self/status")
	if free, ok := number(machine, "MemAvailable:"); ok {
		swap, _ := number(machine, "SwapFree:")
		room.lower(1024*(free+swap), "the machine's free memory")
	}
	for _, limit := range [][3]string{
		{"Max address space", "VmSize:", "the address-space limit (ulimit -v)"},
		{"Max data size", "VmData:", "the data limit (ulimit -d)"},
	} {
		if most, ok := number(read("proc/self/limits"), limit[0]); ok {
			used, _ := number(status, limit[1])
			room.lower(0.8*(most-1024*used), limit[2]) // the gaps in the heap count against these too
		}
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		mount, file, held := "sys/fs/cgroup", "memory.max", "anon " // the file cache gives way, so it is not counted
		if strings.Contains(controllers, "memory") {
			mount, file, held = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "
		} else if controllers != "" {
			continue
		}
		// Every group above limits this one, and a container sees its own at the root.
		for group = path.Join("/", group); ; group = path.Dir(group) {
			if most, ok := number(read(mount, group, file), ""); ok {
				used, _ := number(read(mount, group, "memory.stat"), held)
				room.lower(most-used, "the memory limit of the job or container (cgroup)")
			}
			if group == "/" {
				break
			}
		}
	}
	return room
}

// number returns the number after the label that opens a line. Words such as "max" are none.
func number(text, label string) (float64, bool) {
	for line := range strings.Lines(text) {
		rest, found := strings.CutPrefix(line, label)
		if words := strings.Fields(rest); found && len(words) > 0 {
			n, err := strconv.ParseUint(words[0], 10, 64)
			return float64(n), err == nil
		}
	}
	return 0, false
}
