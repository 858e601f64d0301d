package table

import (
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/table/series"
)

func readSeries(t *testing.T, text string, opt Options) (*Table, error) {
	t.Helper()
	return Read(t.Context(), func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }, opt)
}

func TestOccasionsLinkWithinSubjectAndDay(t *testing.T) {
	got, err := readSeries(t, "id,day,beep,x\n10,1,2,1\n9,1,1,2\n10,1,1,3\n10,2,3,4\n9,1,2,5\n9,1,4,6\n", Options{Subject: "id", Day: "day", Time: "beep"})
	if err != nil {
		t.Fatal(err)
	}
	want := &series.Occasions{Subjects: []string{"9", "10"}, Subject: []int{1, 0, 1, 1, 0, 0}, Order: []int{1, 4, 5, 2, 0, 3}, Previous: []int{2, -1, -1, -1, 1, -1}}
	if !reflect.DeepEqual(got.Occasions, want) || len(got.Columns) != 1 {
		t.Errorf("got %+v over %v, want %+v over x", got.Occasions, got.Names(), want)
	}
}
