package engine

import "strings"

// clip leaves out the middle of a text that is longer than limit bytes, for messages.
func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit/4]+"…"+text[len(text)-limit/4:], "")
}
