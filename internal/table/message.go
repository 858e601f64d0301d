package table

import "strconv"

// show quotes a cell for a message.
func show(cell []byte) string {
	if runes := []rune(string(cell[:min(len(cell), 200)])); len(runes) > 40 {
		return strconv.Quote(string(runes[:40]) + "...")
	}
	return strconv.Quote(string(cell))
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
