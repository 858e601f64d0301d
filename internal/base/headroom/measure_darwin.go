package headroom

import "golang.org/x/sys/unix"

func measure() Room {
	room := unlimited()
	if total, err := unix.SysctlUint64("hw.memsize"); err == nil {
		room.lower(float64(total), "the machine's memory")
	}
	return room
}
