package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	pageName  = "performance.md"
	chartName = "performance.svg"

	// A block runs from a marker with its name to the next marker, which gives its date:
	//
	//	<!-- route -->
	//	...
	//	<!-- measured 2026-12-24 -->
	markerStart, markerEnd = "<!-- ", " -->\n"
	closing                = "measured "
	settingBlock           = "setting"
)

// Page is a directory's performance.md. It has a block for the setting and one for each section, and prose between them.
type Page struct {
	Directory string
	// Setting says on what machine and with which versions the run is made.
	Setting  string
	Sections []string
}

// Check fails if Write would, so that a long run need not find out at its end.
func (p Page) Check() error {
	_, err := p.read()
	return err
}

// Write renews one section's block, and its chart. The other blocks stay, unless they were measured in another setting.
func (p Page) Write(r *Report) error {
	text, err := p.read()
	if err != nil {
		return err
	}
	if r.Chart != nil {
		if err := os.WriteFile(filepath.Join(p.Directory, chartName), []byte(r.Chart.SVG()), 0o644); err != nil {
			return err
		}
	}
	if _, old, _, _ := cut(text, settingBlock); !strings.Contains(old, "\n"+p.Setting+"\n\n") {
		for _, section := range p.Sections {
			text = replace(text, section, "\nNot yet measured in this setting.\n", "never")
		}
	}
	date := r.Date.UTC().Format(time.DateOnly)
	text = replace(text, settingBlock, "\nLast measured "+date+".\n"+p.Setting+"\n", date)
	text = replace(text, r.Section, r.block(), date)
	return os.WriteFile(filepath.Join(p.Directory, pageName), []byte(text), 0o644)
}

// read fails unless the page has every block.
func (p Page) read() (string, error) {
	path := filepath.Join(p.Directory, pageName)
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	for _, name := range append([]string{settingBlock}, p.Sections...) {
		if _, _, _, found := cut(string(text), name); !found {
			return "", fmt.Errorf("%s needs the line %q, and as its next marker %q", path, marker(name), marker(closing+"DATE"))
		}
	}
	return string(text), nil
}

func marker(words string) string { return markerStart + words + markerEnd }

// cut splits a page around a block, and drops the block's markers.
func cut(text, name string) (before, block, after string, found bool) {
	before, rest, _ := strings.Cut(text, marker(name))
	block, rest, _ = strings.Cut(rest, markerStart)
	next, after, found := strings.Cut(rest, markerEnd)
	return before, block, after, found && strings.HasPrefix(next, closing)
}

func replace(text, name, block, date string) string {
	before, _, after, _ := cut(text, name)
	return before + marker(name) + block + "\n" + marker(closing+date) + after
}
