package process

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// startParent starts a plugin that has a child, whose process id it returns.
func startParent(t *testing.T, then string) (*child, string) {
	c := newChild(Command{Path: "/bin/sh", Args: []string{"-c", `sleep 60 >/dev/null 2>&1 & echo "1|1|unix|$!"; ` + then}})
	modeltest.Must(t, c.Start(t.Context()))
	line, err := bufio.NewReader(c.greeting).ReadString('\n')
	modeltest.Must(t, err)
	return c, strings.TrimSpace(strings.TrimPrefix(line, "1|1|unix|"))
}

func awaitEnd(t *testing.T, pid string) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err != nil || strings.Contains(string(stat), ") Z ") {
			return
		}
	}
	t.Errorf("the plugin's child %s is still running", pid)
}

func TestChildrenEndWithThePlugin(t *testing.T) {
	for name, c := range map[string]struct {
		then string
		end  func(*child)
	}{
		"normal end": {"read -r line", (*child).stop},
		"crash":      {"kill -s KILL $$", func(c *child) { <-c.done }},
		"timeout":    {"wait", (*child).kill},
	} {
		t.Run(name, func(t *testing.T) {
			plugin, pid := startParent(t, c.then)
			c.end(plugin)
			awaitEnd(t, pid)
		})
	}
}

func TestChildrenEndWithAKilledHost(t *testing.T) {
	const inside = "WISHBONE_TEST_HOST"
	if os.Getenv(inside) != "" {
		_, pid := startParent(t, "wait")
		fmt.Println(pid)
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	host := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	host.Env = append(os.Environ(), inside+"=yes")
	_, err := host.StdinPipe()
	modeltest.Must(t, err)
	out, err := host.StdoutPipe()
	modeltest.Must(t, err)
	modeltest.Must(t, host.Start())
	var pid int
	_, err = fmt.Fscan(out, &pid)
	_, _ = host.Process.Kill(), host.Wait()
	modeltest.Must(t, err)
	awaitEnd(t, fmt.Sprint(pid))
}
