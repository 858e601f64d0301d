package main

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestLongCodesMatchToTheLastDigit(t *testing.T) {
	file := modeltest.Path("testdata/inputs/long_ids.csv")
	for _, code := range []string{"202401150000000001", "202401150000000002", "2.02401150000000003e17"} {
		contains(t, commandEnds(t, exitDone, "init", file, "--where=site="+code, "--out=-"), "30 rows of 3 variables")
	}
	contains(t, commandEnds(t, exitBadInput, "init", file, "--where=site=202401150000000004", "--out=-"), "no row has site")
	dir := t.TempDir()
	commandEnds(t, exitDone, "init", file, "--group=site", "--out", dir+"/spec.toml")
	if plan := commandEnds(t, exitDone, "check", dir+"/spec.toml"); strings.Count(plan, "30 rows × 3 columns") != 3 {
		t.Errorf("the groups do not have 30 rows each:\n%s", plan)
	}
}

func TestDatesInWhereMatch(t *testing.T) {
	dir := t.TempDir()
	writeTemporary(t, dir, "d.csv", `day,at,clock,x,y
2024-01-15,2024-01-15 09:30:00,09:30:00,1,2
2024/01/15,2024-01-15T09:30,09:30:00,2,1
2024-01-15 00:00:00,2024-01-15T09:30:00Z,09:30:00,4,4
2024-01-16,2024-01-15 10:30:00,10:30:00,3,5
`)
	for _, where := range []string{"day = 2024-01-15", "at = 2024-01-15T09:30:00", "at = 2024-01-15T10:30:00+01:00", "clock = 09:30:00"} {
		spec := writeTemporary(t, dir, "spec.toml", fmt.Sprintf(`data.d = { file = "d.csv", columns = ["x", "y"], where = { %s } }
nodes.G = { type = "graph" }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "d" }`, where))
		contains(t, commandEnds(t, exitDone, "check", spec), "3 rows × 2 columns")
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteToStandardOutputFails(t *testing.T) {
	for _, args := range [][]string{{"check", modeltest.Path("models/iris.toml")}, {"version"}} {
		var stderr strings.Builder
		if status := execute(t.Context(), args, fullDisk{}, &stderr); status != exitFailed {
			t.Errorf("%s ends with status %d", args[0], status)
		}
		contains(t, stderr.String(), "no space left")
	}
}
