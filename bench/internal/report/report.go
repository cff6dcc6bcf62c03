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
	// Figures and Chart go on the page.
	Figures []Figure
	Chart   *Chart
	// Details are only printed.
	Details []Table
}

// Table is a table whose first row is its head. Its title may be empty.
type Table struct {
	Title string
	Rows  [][]string
}

// String is what the benchmark prints: each figure with what it comes from, and then the details.
func (r *Report) String() string {
	return "### `" + r.Section + "`\n" + markdown(append(tabulate(r.Figures, true), r.Details...))
}

// block is what the page shows.
func (r *Report) block() string {
	text := markdown(tabulate(r.Figures, false))
	if r.Chart != nil {
		text += fmt.Sprintf("\n![%s](%s)\n", r.Chart.Title, chartName)
	}
	return text
}

func markdown(tables []Table) string {
	var out strings.Builder
	for _, table := range tables {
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
