// Package report writes the results as Markdown, and draws the chart.
package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Report is all that one section found.
type Report struct {
	// Section is the name that -sections takes.
	Section string
	Date    time.Time
	Targets []Target
	Tables  []Table
	Chart   *Chart
}

// Target is a measured value beside its bound.
type Target struct {
	What string
	// From gives the figures that the value comes from.
	From  string
	Value float64
	Unit  string
	Bound Bound
}

// Bound is a limit on a value. No bound is met by NaN.
type Bound struct {
	words string
	limit float64
	met   func(value float64) bool
}

// AtMost is met by the limit and below.
func AtMost(limit float64) Bound {
	return Bound{"at most", limit, func(v float64) bool { return v <= limit }}
}

// AtLeast is met by the limit and above.
func AtLeast(limit float64) Bound {
	return Bound{"at least", limit, func(v float64) bool { return v >= limit }}
}

// Under is met below the limit.
func Under(limit float64) Bound {
	return Bound{"under", limit, func(v float64) bool { return v < limit }}
}

// Ratio is the target for one time against another, both in nanoseconds.
func Ratio(what string, time, against float64, bound Bound) Target {
	return Target{What: what, From: Duration(time) + " against " + Duration(against), Value: time / against, Unit: "×", Bound: bound}
}

// Table is a titled table whose first row is its head.
type Table struct {
	Title string
	Rows  [][]string
}

// Markdown returns the targets and the tables. It links to the chart if given its path.
func (r *Report) Markdown(chartPath string) string {
	var out strings.Builder
	fmt.Fprintf(&out, heading+"`%s`\n\nMeasured on %s.\n", r.Section, r.Date.UTC().Format(time.DateOnly))
	if r.Chart != nil && chartPath != "" {
		fmt.Fprintf(&out, "\n![%s](%s)\n", r.Chart.Title, chartPath)
	}
	targets := Table{Rows: [][]string{{"what", "measured", "result", "target", "verdict"}}}
	for _, t := range r.Targets {
		verdict := "**missed**"
		if t.Bound.met(t.Value) {
			verdict = "met"
		}
		limit := strconv.FormatFloat(t.Bound.limit, 'f', -1, 64)
		targets.Rows = append(targets.Rows, []string{t.What, t.From, Number(t.Value) + t.Unit, t.Bound.words + " " + limit + t.Unit, verdict})
	}
	for _, table := range append([]Table{targets}, r.Tables...) {
		if table.Title != "" {
			out.WriteString("\n#### " + table.Title + "\n")
		}
		out.WriteString("\n")
		for i, row := range table.Rows {
			out.WriteString("| " + strings.Join(row, " | ") + " |\n")
			if i == 0 {
				out.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
			}
		}
	}
	return out.String()
}

// Number gives three significant digits, or all those before the point.
func Number(value float64) string {
	decimals := 0
	if value != math.Trunc(value) {
		decimals = min(max(2-int(math.Floor(math.Log10(math.Abs(value)))), 0), 4)
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

// Times spells a ratio.
func Times(ratio float64) string { return Number(ratio) + "×" }

// Duration spells nanoseconds in the unit that suits them.
func Duration(nanoseconds float64) string {
	switch {
	case nanoseconds < 1e6:
		return Number(nanoseconds/1e3) + " µs"
	case nanoseconds < 1e9:
		return Number(nanoseconds/1e6) + " ms"
	default:
		return Number(nanoseconds/1e9) + " s"
	}
}

// Count spells a count with commas.
func Count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}
