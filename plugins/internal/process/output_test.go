package process

import (
	"io"
	"slices"
	"strings"
	"testing"
)

func TestHandshakeAfterUnfinishedLine(t *testing.T) {
	const handshake = "1|1|unix|/tmp/socket|grpc\n"
	for _, before := range []string{"", "loading...", "step 11", "1|2|", "50%\r", strings.Repeat(".", 3*tailBytes-5)} {
		for _, size := range []int{1, tailBytes} {
			c := newChild(Command{})
			go func() {
				for part := range slices.Chunk([]byte(before+handshake+"later"), size) {
					_, _ = c.stdout.Write(part)
				}
				_ = c.stdout.pipe.Close()
			}()
			got, _ := io.ReadAll(c.greeting)
			if rest := c.output.String(); string(got) != handshake || !strings.HasSuffix(rest, "later") || strings.Contains(rest, "grpc") {
				t.Errorf("after %.20q: the handshake %q, and the output %.80q", before, got, rest)
			}
		}
	}
}

func TestUnfinishedLineLeavesTheCauseInSight(t *testing.T) {
	c := newChild(Command{})
	_, _ = io.WriteString(&c.output, "no licence")
	_, _ = io.WriteString(&c.stdout, strings.Repeat(".", 3*tailBytes)+"stuck")
	c.stdout.flush()
	if got := c.output.String(); !strings.HasPrefix(got, "no licence\n") || !strings.HasSuffix(got, "stuck") {
		t.Errorf("the output is %.80q", got)
	}
}
