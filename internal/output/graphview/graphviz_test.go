//go:build integration

package graphview

import (
	"encoding/xml"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestIntegrationGraphvizShowsNamesAsTheyAre(t *testing.T) {
	names := []string{`"]; x [label="`, `back\N\`, `&lt;b>`}
	cut := Above(posterior(names, 1, 1, 0), 0.5)
	cmd := exec.CommandContext(t.Context(), "neato", "-n", "-Tsvg")
	cmd.Stdin = strings.NewReader(DOT(cut, place([]Cut{cut}, nil)))
	out, err := cmd.Output()
	var picture struct {
		Labels []string `xml:"g>g>text"`
	}
	if err == nil {
		err = xml.Unmarshal(out, &picture)
	}
	if err != nil || !slices.Equal(picture.Labels, names) {
		t.Errorf("labels %q, error %v", picture.Labels, err)
	}
}
