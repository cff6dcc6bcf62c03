package release

import (
	"go/format"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const tutorial = "docs/tutorial.md"

// block is a fenced block of a page, with the prose that leads up to it.
type block struct{ prose, language, code string }

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func blocksOf(page string) []block {
	var blocks []block
	for _, match := range regexp.MustCompile("(?ms)(.*?)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, block{strings.TrimSpace(match[1]), match[2], match[3]})
	}
	return blocks
}

// program has the text of the reader's files, by name.
type program map[string]string

// edit does with a block of Go what the sentence before it says, and returns the file's name.
func (p program) edit(t *testing.T, b block) string {
	t.Helper()
	if save := regexp.MustCompile("Save this as `([^`]+)`:$").FindStringSubmatch(b.prose); save != nil {
		p[save[1]] = b.code
		return save[1]
	}
	add := regexp.MustCompile("In `([^`]+)`, add this (above|below) the line with `([^`]+)`:$").FindStringSubmatch(b.prose)
	if add == nil {
		t.Fatalf("the page does not say where this goes:\n%s", b.code)
	}
	name, side, mark := add[1], add[2], add[3]
	if count := strings.Count(p[name], mark); count != 1 {
		t.Fatalf("%s has %s in %d places", name, mark, count)
	}
	lines := slices.Collect(strings.Lines(p[name]))
	at := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, mark) })
	if side == "below" {
		at++
	}
	p[name] = strings.Join(slices.Insert(lines, at, b.code), "")
	return name
}

// TestInstallByFollowingTheTutorial also runs the commands, and so is slow.
func TestTheTutorialInTheDocsAddsUpToItsExample(t *testing.T) {
	files := program{}
	for _, b := range blocksOf(textOf(t, tutorial)) {
		if b.language == "go" {
			files.edit(t, b)
		}
	}
	if files["main.go"] == "" {
		t.Fatal("the tutorial has no main.go")
	}
	for name, text := range files {
		formatted, err := format.Source([]byte(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if significant(string(formatted)) != significant(textOf(t, "examples/tutorial/"+name)) {
			t.Errorf("examples/tutorial/%s is not what the page builds:\n%s", name, formatted)
		}
	}
}
