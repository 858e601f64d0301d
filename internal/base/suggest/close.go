package suggest

// Close reports whether word is at most two edits from name.
func Close(word, name string) bool { return distance(fold(word), fold(name)) <= 2 }
