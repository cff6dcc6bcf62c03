package report

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEachTargetGetsItsVerdict(t *testing.T) {
	for want, target := range map[string]Target{
		"| a | 1.50 µs against 3 µs | 0.500× | at most 0.5× | met |":       Ratio("a", 1500, 3000, AtMost(0.5)),
		"| b | 2 ms against 1 ms | 2× | at most 1.5× | **missed** |":       Ratio("b", 2e6, 1e6, AtMost(1.5)),
		"| c | 1 s against 1 s | 1× | under 1× | **missed** |":             Ratio("c", 1e9, 1e9, Under(1)),
		"| d | 16 µs against 10 µs | 1.60× | at least 1.7× | **missed** |": Ratio("d", 16e3, 10e3, AtLeast(1.7)),
		"| e | 0 µs against 0 µs | NaN× | at most 1× | **missed** |":       Ratio("e", 0, 0, AtMost(1)),
	} {
		if got := (&Report{Targets: []Target{target}}).Markdown(""); !strings.Contains(got, want) {
			t.Errorf("want %s in\n%s", want, got)
		}
	}
}

func TestWritingReplacesOnlyWhatIsBetweenTheMarkers(t *testing.T) {
	directory := t.TempDir()
	path := filepath.Join(directory, pageName)
	report := &Report{Section: "a", Chart: &Chart{Title: "a < b", Series: []string{"a", "b"}, Groups: []Group{{"g", []float64{1, 2}}}}}
	rewrite := func(page string) (string, error) {
		if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
		err := Page{directory, "new", []string{"a"}}.Write(report)
		written, _ := os.ReadFile(path)
		return string(written), err
	}

	for _, page := range []string{"prose", startMarker + "prose", endMarker + startMarker + "prose"} {
		if got, err := rewrite(page); err == nil || got != page {
			t.Errorf("%q became %q: %v", page, got, err)
		}
	}
	got, err := rewrite("before\n" + startMarker + "old" + endMarker + "\nafter")
	if err != nil || !strings.HasPrefix(got, "before\n"+startMarker+"\nnew\n") || !strings.HasSuffix(got, endMarker+"\nafter") || strings.Contains(got, "old") {
		t.Errorf("got %q: %v", got, err)
	}

	var chart struct {
		Title string     `xml:"title"`
		Boxes []struct{} `xml:"rect"`
	}
	drawn, _ := os.ReadFile(filepath.Join(directory, chartName))
	if err := xml.Unmarshal(drawn, &chart); err != nil || chart.Title != "a < b" || len(chart.Boxes) != 3 {
		t.Errorf("the chart is %+v: %v", chart, err)
	}
}

func TestASectionRenewsOnlyItsOwnReport(t *testing.T) {
	directory := t.TempDir()
	path := filepath.Join(directory, pageName)
	if err := os.WriteFile(path, []byte(startMarker+endMarker), 0o600); err != nil {
		t.Fatal(err)
	}
	report := func(section, cell string) *Report {
		return &Report{Section: section, Tables: []Table{{"title", [][]string{{"head"}, {cell}}}}}
	}
	a1, a2, ab, b := report("a", "first"), report("a", "second"), report("ab", "x"), report("b", "y")
	for i, step := range []struct {
		setting string
		write   *Report
		want    []*Report
	}{
		{"here", b, []*Report{b}},
		{"here", a1, []*Report{a1, b}},
		{"here", ab, []*Report{ab, a1, b}},
		{"here", a2, []*Report{ab, a2, b}},
		{"elsewhere", a1, []*Report{a1}},
	} {
		if err := (Page{directory, step.setting, []string{"ab", "a", "b"}}).Write(step.write); err != nil {
			t.Fatal(err)
		}
		want := startMarker + "\n" + step.setting + "\n\n"
		for _, r := range step.want {
			want += r.Markdown("") + "\n"
		}
		if got, _ := os.ReadFile(path); string(got) != want+endMarker {
			t.Fatalf("after step %d:\n%s\nwant:\n%s", i, got, want)
		}
	}
}

func TestTheRealPageHasItsMarkers(t *testing.T) {
	if err := (Page{Directory: "../../../docs"}).Check(); err != nil {
		t.Error(err)
	}
}
