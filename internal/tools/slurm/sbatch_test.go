package slurm

import (
	"strings"
	"testing"
)

func TestReservedOptions(t *testing.T) {
	for options, refused := range map[string]bool{
		"--array=1-3 --array --arra=1 --arr=1-3 --ar -a -a1-3 -Ha1-3 -vvOa --wrap=x --wra --wr=x":      true,
		"--account=a --acc=a -Aa -pa -Jarray --wait --wckey=a -wa -H --comment=--array array -- - -c4": false,
	} {
		for option := range strings.FieldsSeq(options) {
			if err := (Job{Options: []string{option}}).Check(true); (err != nil) != refused {
				t.Errorf("%s: %v", option, err)
			}
		}
	}
}

func TestJobNumberAmongMessages(t *testing.T) {
	for output, want := range map[string]queued{
		"123\n":                            {"123", ""},
		"123;hpc2\n":                       {"123", "hpc2"},
		"123\r\nHours left: 4000\r\n":      {"123", ""},
		"Room 7\n\n123;a\nSee you soon.\n": {"123", "a"},
		"\x1b[1mDown at 9\n\x1b[0m123\n":   {"123", ""},
		"Job: 123\n":                       {"123", ""},
		"2026\nSubmitted batch job 123 on cluster b\nCall 555\n": {"123", "b"},
		"":                    {},
		"123\n456\n":          {},
		"Job 123\nCall 555\n": {},
	} {
		if got, err := readJob(output); got != want || (err != nil) != (want == queued{}) {
			t.Errorf("%q: %v, %v", output, got, err)
		}
	}
}
