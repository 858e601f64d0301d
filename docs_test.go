package wishbone_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func readPage(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	modeltest.Must(t, err)
	return string(text)
}

func TestLinksOfTheManual(t *testing.T) {
	pages, _ := filepath.Glob("docs/*.md")
	link, plain := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`), regexp.MustCompile(`[^\w\n#-]`)
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md") {
		if strings.HasPrefix(page, "docs") && !strings.Contains(readPage(t, "README.md"), filepath.ToSlash(page)) {
			t.Errorf("the README does not list %s", page)
		}
		for _, found := range link.FindAllStringSubmatch(readPage(t, page), -1) {
			target := page
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if found[2] != "" {
				headings := plain.ReplaceAllString(strings.ToLower(strings.ReplaceAll(readPage(t, target), " ", "-")), "")
				if !strings.Contains(headings, "#-"+found[2]+"\n") {
					t.Errorf("%s: %s has no heading %s", page, target, found[2])
				}
			}
		}
	}
}

func TestTheEmbeddingPageShowsTheExample(t *testing.T) {
	_, rest, _ := strings.Cut(readPage(t, "docs/embedding.md"), "```go\n")
	if code, _, _ := strings.Cut(rest, "```"); code == "" || !strings.Contains(readPage(t, "examples/embed/main.go"), code) {
		t.Error("its first code is not that of examples/embed")
	}
}
