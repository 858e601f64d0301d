package table

import (
	"slices"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

const leftOutAsText = "left out as text"

// textColumns are those that were left out as text, each as a notice shows it, and the notices about them.
type textColumns struct{ columns, shown, notices []string }

func (t *Table) noticeText(shown []string, advice *wordAdvice) {
	earlier := len(t.Notices)
	t.noticeList(leftOutAsText, shown)
	t.Notices = append(t.Notices, advice.notices()...)
	t.text.shown, t.text.notices = shown, slices.Clone(t.Notices[earlier:])
}

// NoticesAfter returns the notices that still hold once a model has read some columns by name. One that reads
// text in that way has no use for advice on turning words into variables.
func (t *Table) NoticesAfter(read func(column string) bool) []string {
	var unread []string
	for k, column := range t.text.columns {
		if !read(column) {
			unread = append(unread, t.text.shown[k])
		}
	}
	if len(unread) == len(t.text.columns) {
		return t.Notices
	}
	notices := slices.DeleteFunc(slices.Clone(t.Notices), func(notice string) bool { return slices.Contains(t.text.notices, notice) })
	if unread != nil {
		notices = append(notices, leftOutAsText+": "+suggest.List(unread))
	}
	return notices
}
