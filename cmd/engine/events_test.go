package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// jsonLines is the output of a command under --json.
type jsonLines []string

// jsonEnds runs the command, and checks what holds for every one under --json.
func jsonEnds(t *testing.T, status int, args ...string) jsonLines {
	t.Helper()
	var stdout, stderr strings.Builder
	if got := execute(t.Context(), append(args, "--json"), &stdout, &stderr); got != status || stderr.Len() > 0 {
		t.Fatalf("%v: exit status %d, want %d\n%s\nstandard error: %s", args, got, status, &stdout, &stderr)
	}
	lines := jsonLines(slices.Collect(strings.Lines(stdout.String())))
	if first := only[startEvent](t, lines[:1], "start"); first.Protocol != 1 {
		t.Errorf("the first line is %s", lines[0])
	}
	if failed := all[errorEvent](t, lines[len(lines)-1:], "error") != nil; failed != (status != exitDone) {
		t.Errorf("the last line is %s", lines[len(lines)-1])
	}
	return lines
}

func all[E event](t *testing.T, lines jsonLines, name string) (found []E) {
	t.Helper()
	for _, line := range lines {
		var k kind
		if modeltest.Must(t, json.Unmarshal([]byte(line), &k)); k.Event == name {
			var e E
			modeltest.Must(t, json.Unmarshal([]byte(line), &e))
			found = append(found, e)
		}
	}
	return found
}

func only[E event](t *testing.T, lines jsonLines, name string) E {
	t.Helper()
	found := all[E](t, lines, name)
	if len(found) != 1 {
		t.Fatalf("%d %s events in:\n%s", len(found), name, lines)
	}
	return found[0]
}

func textOf(t *testing.T, lines jsonLines) string {
	t.Helper()
	var text strings.Builder
	for _, e := range all[textEvent](t, lines, "text") {
		text.WriteString(e.Text)
	}
	return text.String()
}

func TestJSONOfARun(t *testing.T) {
	t.Chdir(t.TempDir())
	jsonEnds(t, exitDone, "simulate", "--variables=4", "--rows=80", "--out=sim")
	fit := []string{"fit", "sim/data.csv", "--chains=2", "--warmup=20", "--draws=30"}
	lines := jsonEnds(t, exitDone, append(fit, "--out=a", "--literal")...)
	commandEnds(t, exitDone, append(fit, "--out=b")...)
	if readText(t, "a/edges.csv") != readText(t, "b/edges.csv") {
		t.Error("--json and --literal change the answer")
	}
	result := only[resultEvent](t, lines[len(lines)-1:], "result")
	if folder := only[folderEvent](t, lines, "folder").Path; !filepath.IsAbs(folder) || folder != result.Folder ||
		result.Converged || result.Partial || !slices.Equal(result.Draws, []int{30, 30}) {
		t.Errorf("the folder is %s, and the result %+v", folder, result)
	}
	if !slices.Contains(all[progressEvent](t, lines, "progress"), progressEvent{kind{"progress"}, 2, 2, 50, 50, false, 0, 0}) {
		t.Errorf("chain 2 does not reach its end in:\n%s", lines)
	}
	contains(t, fmt.Sprint(all[choiceEvent](t, lines, "choice")), "layer gaussian, because")
	contains(t, fmt.Sprint(all[warningEvent](t, lines, "warning")), "too few to judge")
	contains(t, textOf(t, lines), result.Verdict)

	for _, args := range [][]string{{"check", "a/spec.toml"}, {"compare", "a", "sim"}, {"export", "a", "--draws"}, {"fit", "--help"}} {
		var plain, remarks strings.Builder
		execute(t.Context(), args, &plain, &remarks)
		if got := textOf(t, jsonEnds(t, exitDone, args...)); got != plain.String() || got == "" {
			t.Errorf("%v prints\n%s\nbut its text is\n%s", args, &plain, got)
		}
	}
	checked := only[checkEvent](t, jsonEnds(t, exitDone, "check", "a/spec.toml"), "check")
	if !slices.Equal(checked.Data, []checkedData{{"data", 80, 4, 0}}) || len(checked.Nodes) != 3 || len(checked.Moves) == 0 || checked.Run.Draws != 30 {
		t.Errorf("check gives %+v", checked)
	}
	score := only[scoreEvent](t, jsonEnds(t, exitDone, "compare", "a", "sim"), "score")
	if edges := strings.Count(readText(t, "sim/truth.csv"), "\n") - 1; score.Found+score.Missed != edges {
		t.Errorf("the truth has %d edges, and the score is %+v", edges, score)
	}
	contains(t, fmt.Sprint(jsonEnds(t, exitDone, "compare", "a", writeTemporary(t, ".", "none.csv", "from,to\n"))), `"auc":null`)
	if same := only[agreementEvent](t, jsonEnds(t, exitDone, "compare", "a", "b"), "agreement"); same.OnlyFirst+same.OnlySecond > 0 || len(same.Pairs) != 6 {
		t.Errorf("equal runs give %+v", same)
	}
	refits := jsonEnds(t, exitDone, "sensitivity", "a", "--draws=10", "--edge-prior=0.2", "--scale=1")
	contains(t, fmt.Sprint(refits), `"refit":1,"refits":1`, `{"event":"note","text":"refit 1 of 1`)
}

func TestJSONErrorsComeInParts(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTemporary(t, ".", "d.csv", "x,\"a; b\"\n1,2\n2,1\n3,?\n4,4\n5,3\n")
	writeTemporary(t, ".", "m.toml", "[nodes.G]\ntype = 'grahp'\n")
	writeTemporary(t, ".", "d.toml", "[data.d]\nfile = 'd.csv'\n[nodes.y]\ntype = 'normal'\nmean = 0\nsd = 1\nobserved = 'd.x'\n")
	for _, c := range []struct {
		args          string
		want          errorEvent
		problem, cure string
	}{
		{"fit d.csv", errorEvent{Kind: "input", File: "d.csv", Line: 4, Row: 3, Column: "a; b"}, `"?" is not a number`, `correct it, set --na="?"`},
		{"fit d.csv --columns=z;y", errorEvent{Kind: "input", File: "d.csv", Key: "columns"}, `there is no column "z;y"`, ""},
		{"fit d.csv --group=g", errorEvent{Kind: "input", File: "d.csv", Key: "group"}, `there is no column "g"`, ""},
		{"fit d.csv --edge-prior=2", errorEvent{Kind: "input"}, `--edge-prior must be a probability strictly between 0 and 1, learn or blocks; it is "2"`, ""},
		{"check m.toml", errorEvent{Kind: "input", File: "m.toml", Line: 2, Section: "nodes.G", Key: "type"}, "unknown", `did you mean "graph"`},
		{"check d.toml", errorEvent{Kind: "input", File: "d.toml", Line: 1, Section: "data.d", Row: 3, Column: "a; b"}, "d.csv: row 3", "correct it"},
		{"fit d.csv --sed=1", errorEvent{Kind: "usage"}, "unknown flag: --sed", ""},
		{"fit d.csv --seed", errorEvent{Kind: "usage"}, "invalid argument", ""},
		{"fitt", errorEvent{Kind: "usage"}, "unknown command", ""},
	} {
		got := only[errorEvent](t, jsonEnds(t, exitBadInput, strings.Fields(c.args)...), "error")
		c.want.kind, c.want.Message, c.want.Problem, c.want.Cure = got.kind, got.Message, got.Problem, got.Cure
		if got != c.want || !strings.HasPrefix(got.Problem, c.problem) || !strings.HasPrefix(got.Cure, c.cure) ||
			!strings.HasSuffix(got.Message, strings.TrimSuffix(got.Problem+"; "+got.Cure, "; ")) {
			t.Errorf("%s: %#v", c.args, got)
		}
	}
}

func TestJSONTakesAnyName(t *testing.T) {
	t.Chdir(t.TempDir())
	text := "\" x\",\"x\",\"a,\n\"\"b\"\"\",\"=g\",\"k=v\"\n"
	for i := range 80 {
		text += fmt.Sprintf("%d,%d,%d,%s,%s\n", i*i%17, i*i%23, i*7%29, []string{`"NA"`, `"EU"`}[i%2], []string{`"a=""b"`, "c"}[i/70])
	}
	jsonEnds(t, exitDone, "fit", writeTemporary(t, ".", "d.csv", text), "--literal", "--out=run", "--warmup=5", "--draws=5", "--chains=1",
		"--columns=\" x\",\"x\",\"a,\n\"\"b\"\"\"", "--group==g", `--where="k=v"="a=""b"`, `--communities=first=" x"`)
	contains(t, readText(t, "run/edges.csv"), "G_NA,\" x\",x,", "G_EU,x,\"a,\n\"\"b\"\"\",")
	contains(t, readText(t, "run/spec.toml"), "NA (35), EU (35)")
	jsonEnds(t, exitDone, "resume", "run", "--draws=8")
	truth := writeTemporary(t, ".", "truth.csv", "from,to\n\" x\",x\n")
	if score := only[scoreEvent](t, jsonEnds(t, exitDone, "compare", "run", truth, "--network=G_NA"), "score"); score.Found+score.Missed != 1 {
		t.Errorf("the score is %+v", score)
	}
}

func TestJSONListsTheFlags(t *testing.T) {
	types := map[string]string{}
	for _, flag := range only[flagsEvent](t, jsonEnds(t, exitDone, "version"), "flags").Commands["fit"] {
		types[flag.Name] = fmt.Sprint(flag.Type, " ", flag.List)
	}
	for name, want := range map[string]string{"seed": "int false", "where": "string true", "na": "string true", "max-time": "duration false", "json": ""} {
		if types[name] != want {
			t.Errorf("--%s is %q, want %q", name, types[name], want)
		}
	}
}

// A caller that dies closes both pipes, and one that asks for a stop closes only the input.
func TestClosedInputLeavesARunThatResumes(t *testing.T) {
	for _, dies := range []bool{false, true} {
		dir := filepath.Join(t.TempDir(), "run")
		cmd := exec.CommandContext(t.Context(), "engine", "run", modeltest.Path("models/iris.toml"), "--out", dir, "--draws=100000000", "--json", "--stop-with-input")
		in, err := cmd.StdinPipe()
		modeltest.Must(t, err)
		out, err := cmd.StdoutPipe()
		modeltest.Must(t, err)
		modeltest.Must(t, cmd.Start())
		var lines jsonLines
		for scanner := bufio.NewScanner(out); scanner.Scan(); {
			if lines = append(lines, scanner.Text()); strings.Contains(scanner.Text(), `"progress"`) {
				if dies {
					_ = out.Close() // perhaps not for the first time
				}
				_ = in.Close()
			}
		}
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
			t.Fatalf("it ends with %v:\n%s", cmd.ProcessState, lines)
		}
		if !dies {
			if e := only[errorEvent](t, lines, "error"); e.Kind != "interrupted" || !e.Resumable {
				t.Errorf("the error is %+v", e)
			}
		}
		contains(t, readText(t, dir, "run.json"), `"status": "interrupted"`)
		only[resultEvent](t, jsonEnds(t, exitDone, "resume", dir, "--max-time=50ms"), "result")
	}
}
