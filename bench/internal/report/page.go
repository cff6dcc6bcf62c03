package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	pageName  = "performance.md"
	chartName = "performance.svg"

	startMarker = "<!-- results: the benchmark writes everything from here to the next marker -->\n"
	endMarker   = "<!-- end of results -->"
	// heading starts a section's report.
	heading = "### "
)

// Page is the results in a directory's performance.md: a setting, and under it the report of each section.
type Page struct {
	Directory string
	// Setting says on what machine and with which versions the run is made.
	Setting string
	// Sections gives the order of the reports.
	Sections []string
}

// Check fails if Write would, so that a long run need not find out at its end.
func (p Page) Check() error {
	_, _, _, err := p.read()
	return err
}

// Write renews one section's report, and its chart. The others stay, unless they were measured in another setting.
func (p Page) Write(r *Report) error {
	before, old, after, err := p.read()
	if err != nil {
		return err
	}
	if r.Chart != nil {
		if err := os.WriteFile(filepath.Join(p.Directory, chartName), []byte(r.Chart.SVG()), 0o644); err != nil {
			return err
		}
	}
	results := "\n" + p.Setting + "\n"
	parts := strings.Split(strings.TrimSuffix(old, "\n"), "\n"+heading)
	for _, section := range p.Sections {
		i := slices.IndexFunc(parts, func(part string) bool { return strings.HasPrefix(part, "`"+section+"`\n") })
		if section == r.Section {
			results += "\n" + r.Markdown(chartName)
		} else if i >= 0 && parts[0] == "\n"+p.Setting+"\n" {
			results += "\n" + heading + parts[i]
		}
	}
	return os.WriteFile(filepath.Join(p.Directory, pageName), []byte(before+startMarker+results+"\n"+endMarker+after), 0o644)
}

func (p Page) read() (before, results, after string, err error) {
	path := filepath.Join(p.Directory, pageName)
	page, err := os.ReadFile(path)
	if err != nil {
		return "", "", "", err
	}
	before, rest, _ := strings.Cut(string(page), startMarker)
	results, after, found := strings.Cut(rest, endMarker)
	if !found {
		return "", "", "", fmt.Errorf("%s needs the line %q, and after it %q", path, strings.TrimSpace(startMarker), endMarker)
	}
	return before, results, after, nil
}
