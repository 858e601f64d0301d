package headroom

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	for _, c := range []struct {
		want, limit string
		files       map[string]string
	}{
		{"8.2 GB", "machine", map[string]string{"proc/self/limits": "Max address space  unlimited  unlimited  bytes\n"}},
		{"4.0 GB", "ulimit -v", map[string]string{
			"proc/self/limits": "Max address space  6000000000  unlimited  bytes\n", "proc/self/status": "VmSize:\t1000000 kB\n",
		}},
		{"900 MB", "cgroup", map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max": "1000000000\n", "sys/fs/cgroup/job/memory.stat": "anon 100000000\nfile 500000000\n",
		}},
		{"2.0 GB", "cgroup", map[string]string{
			"proc/self/cgroup": "4:memory:/docker/x\n1:cpu:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "2000000000\n",
		}},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 9000000 kB\nMemAvailable: 8000000 kB\n")}}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if room := measureIn(root); Format(room.Bytes) != c.want || !strings.Contains(room.Limit, c.limit) {
			t.Errorf("got %v, want %s under %s", room, c.want, c.limit)
		}
	}
}
