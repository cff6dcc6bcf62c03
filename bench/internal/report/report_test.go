package report

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestATargetStandsInTheRowOfItsFigure(t *testing.T) {
	for want, figure := range map[string]Figure{
		"| a | 0.500× | ≤0.5× |":               Ratio("a", 1500, 3000, AtMost(0.5)),
		"| b | 2× (2 ms) **missed** | ≤1.5× |": TimedRatio("b", 2e6, 1e6, AtMost(1.5)),
		"| c | 1× **missed** | <1× |":          Ratio("c", 1e9, 1e9, Under(1)),
		"| d | 1.60× **missed** | ≥1.7× |":     Ratio("d", 16e3, 10e3, AtLeast(1.7)),
		"| e | NaN× **missed** | ≤1× |":        Ratio("e", 0, 0, AtMost(1)),
		"| f | 9× |":                           Ratio("f", 9, 1, Bound{}),
		"| g | 1.50 µs |":                      Time("g", "", 1500),
	} {
		if got := (&Report{Figures: []Figure{figure}}).block(); !strings.HasSuffix(got, "--- |\n"+want+"\n") {
			t.Errorf("want %s as the only row of\n%s", want, got)
		}
	}
}

func TestEveryFigureGetsACellOfItsOwn(t *testing.T) {
	r := Report{Figures: []Figure{
		{Table: "one", Row: "a", Column: "x", Value: 1},
		{Table: "two", Row: "a", Value: 2},
		{Table: "one", Row: "b", Column: "y", Value: 3},
		{Table: "one", Row: "a", Column: "y", Value: 4, Bound: AtMost(5)},
		{Table: "two", Row: "a", Value: 5},
	}}
	want := `
| one | x | y | target |
| --- | --- | --- | --- |
| a | 1 | 4 | ≤5 |
| b |  | 3 |  |

| two | result |
| --- | --- |
| a | 2 |
| a | 5 |
`
	if got := r.block(); got != want {
		t.Errorf("got:%s\nwant:%s", got, want)
	}
}

func TestWhatThePageLeavesOutIsPrinted(t *testing.T) {
	r := Report{Figures: []Figure{Ratio("a", 2e6, 1e6, AtMost(1))}, Details: []Table{{"title", [][]string{{"head"}, {"cell"}}}}}
	for _, detail := range []string{"2 ms against 1 ms", "| cell |"} {
		if !strings.Contains(r.String(), detail) || strings.Contains(r.block(), detail) {
			t.Errorf("want %q in\n%s\nand not in\n%s", detail, &r, r.block())
		}
	}
}

// blocks returns a page with those blocks, each followed by prose.
func blocks(namesAndContents ...string) (page string) {
	for pair := range slices.Chunk(namesAndContents, 2) {
		page += "<!-- " + pair[0] + " -->\n" + pair[1] + "prose\n"
	}
	return page
}

func pageIn(t *testing.T, text string) (directory string, read func() string) {
	t.Helper()
	directory = t.TempDir()
	path := filepath.Join(directory, pageName)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return directory, func() string {
		written, _ := os.ReadFile(path)
		return string(written)
	}
}

const emptyBlock = "<!-- measured never -->\n"

func TestAPageThatLacksAMarkerIsLeftAlone(t *testing.T) {
	for _, text := range []string{
		"prose",
		blocks("a", emptyBlock),
		blocks("setting", emptyBlock),
		blocks("setting", emptyBlock, "a", ""),
		blocks("setting", "", "a", emptyBlock),
	} {
		directory, read := pageIn(t, text)
		if err := (Page{directory, "here", []string{"a"}}).Write(&Report{Section: "a"}); err == nil || read() != text {
			t.Errorf("%q became %q: %v", text, read(), err)
		}
	}
}

func TestASectionRenewsOnlyItsOwnBlockUnlessTheSettingChanged(t *testing.T) {
	directory, read := pageIn(t, blocks("setting", emptyBlock, "ab", emptyBlock, "a", emptyBlock))
	report := func(section string, day int) *Report {
		return &Report{Section: section, Date: time.Date(2000, 1, day, 0, 0, 0, 0, time.UTC), Figures: []Figure{{Value: float64(day)}}}
	}
	closed := func(text string, r *Report) string {
		return text + "\n<!-- measured " + r.Date.Format(time.DateOnly) + " -->\n"
	}
	block := func(r *Report) string {
		if r == nil {
			return "\nNot yet measured in this setting.\n\n" + emptyBlock
		}
		return closed(r.block(), r)
	}
	a1, ab, a2 := report("a", 1), report("ab", 2), report("a", 3)
	for i, step := range []struct {
		setting      string
		write, ab, a *Report
	}{
		{"here\nand now", a1, nil, a1},
		{"here\nand now", ab, ab, a1},
		{"here\nand now", a2, ab, a2},
		{"here", ab, ab, nil},
		{"there", a2, nil, a2},
	} {
		if err := (Page{directory, step.setting, []string{"ab", "a"}}).Write(step.write); err != nil {
			t.Fatal(err)
		}
		setting := closed("\nLast measured "+step.write.Date.Format(time.DateOnly)+".\n"+step.setting+"\n", step.write)
		if want := blocks("setting", setting, "ab", block(step.ab), "a", block(step.a)); read() != want {
			t.Fatalf("after step %d:\n%s\nwant:\n%s", i, read(), want)
		}
	}
}

func TestTheChartIsDrawnBesideThePage(t *testing.T) {
	directory, read := pageIn(t, blocks("setting", emptyBlock, "a", emptyBlock))
	report := &Report{Section: "a", Chart: &Chart{Title: "a < b", Series: []string{"a", "b"}, Groups: []Group{{"g", []float64{1, 2}}}}}
	if err := (Page{directory, "here", []string{"a"}}).Write(report); err != nil || !strings.Contains(read(), "("+chartName+")") {
		t.Errorf("got %q: %v", read(), err)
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

// A figure that was copied into the prose would keep its old value when the tables are renewed.
func TestTheProseOfTheRealPageRepeatsNoFigure(t *testing.T) {
	text, err := Page{Directory: "../../../docs"}.read()
	if err != nil {
		t.Fatal(err)
	}
	block, figure := regexp.MustCompile(`(?s)<!-- \w+ -->.*?<!-- measured`), regexp.MustCompile(`\d[\d.]*(×|%| (µs|ms|s|MB|KiB|bytes)\b)`)
	measured := figure.FindAllString(strings.Join(block.FindAllString(text, -1), ""), -1)
	if len(measured) == 0 {
		t.Fatal("the page has no figures")
	}
	for _, said := range figure.FindAllString(block.ReplaceAllString(text, ""), -1) {
		if slices.Contains(measured, said) {
			t.Errorf("%s stands in a table and in the prose", said)
		}
	}
}
