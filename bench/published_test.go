package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/bench/internal/report"
)

func TestThePageHasABlockForEachSection(t *testing.T) {
	if err := (report.Page{Directory: "../docs", Sections: sectionNames()}).Check(); err != nil {
		t.Error(err)
	}
}

// wantPublished fails unless a report would fill the same cells as the real page has for its section, and no others.
func wantPublished(t *testing.T, r *report.Report) {
	t.Helper()
	published := must(os.ReadFile("../docs/performance.md"))(t)
	page := report.Page{Directory: t.TempDir()}
	path := filepath.Join(page.Directory, "performance.md")
	must(0, os.WriteFile(path, published, 0o600))(t)
	must(0, page.Write(r))(t)
	block := regexp.MustCompile(`(?s)<!-- ` + r.Section + ` -->.*?<!--`)
	number := regexp.MustCompile(`-?\d+([.,]\d+)*( (µs|ms|s)\b)?`)
	outline := func(page []byte) string {
		return number.ReplaceAllString(strings.ReplaceAll(string(block.Find(page)), " **missed**", ""), "N")
	}
	if got, want := outline(must(os.ReadFile(path))(t)), outline(published); got != want {
		t.Errorf("the section writes:\n%s\nbut the page has:\n%s", got, want)
	}
}
