package report

import (
	"cmp"
	"slices"
	"strconv"
)

// Nanoseconds is the Unit of a time, which is spelled by Duration.
const Nanoseconds = "ns"

// Figure is one cell of a table on the page. Its target stands in the same row, so nothing needs to repeat it.
type Figure struct {
	// Table is the first cell of the table's head. Column is "result" if empty.
	Table, Row, Column string
	Value              float64
	Unit               string
	// Note follows the value, in parentheses. Detail, if any, takes its place in the benchmark's own output.
	Note, Detail string
	// Bound is zero for a figure without a target.
	Bound Bound
}

// Time is the figure for a time in nanoseconds.
func Time(row, column string, time float64) Figure {
	return Figure{Row: row, Column: column, Value: time, Unit: Nanoseconds}
}

// Ratio is the figure for one time against another, both in nanoseconds. The page shows neither time.
// It is for a call whose time another figure gives: measured again, that time would stand there with two values.
func Ratio(row string, time, against float64, bound Bound) Figure {
	return Figure{Row: row, Value: time / against, Unit: "×", Detail: Duration(time) + " against " + Duration(against), Bound: bound}
}

// TimedRatio is a Ratio that also puts the first time on the page.
func TimedRatio(row string, time, against float64, bound Bound) Figure {
	f := Ratio(row, time, against, bound)
	f.Note = Duration(time)
	return f
}

func (f Figure) cell(detailed bool) string {
	text, note := Number(f.Value)+f.Unit, f.Note
	if f.Unit == Nanoseconds {
		text = Duration(f.Value)
	}
	if detailed {
		note = cmp.Or(f.Detail, note)
	}
	if note != "" {
		text += " (" + note + ")"
	}
	if f.Bound.met != nil && !f.Bound.met(f.Value) {
		text += " **missed**"
	}
	return text
}

// Bound is a limit on a value. No bound is met by NaN.
type Bound struct {
	sign  string
	limit float64
	met   func(value float64) bool
}

// AtMost is met by the limit and below.
func AtMost(limit float64) Bound {
	return Bound{"≤", limit, func(v float64) bool { return v <= limit }}
}

// AtLeast is met by the limit and above.
func AtLeast(limit float64) Bound {
	return Bound{"≥", limit, func(v float64) bool { return v >= limit }}
}

// Under is met below the limit.
func Under(limit float64) Bound {
	return Bound{"<", limit, func(v float64) bool { return v < limit }}
}

// tabulate lays figures out in tables. Tables, rows and columns come in the order of their first figure.
func tabulate(figures []Figure, detailed bool) (tables []Table) {
	var heads []string
	byHead := map[string][]Figure{}
	for _, f := range figures {
		if byHead[f.Table] == nil {
			heads = append(heads, f.Table)
		}
		f.Column = cmp.Or(f.Column, "result")
		byHead[f.Table] = append(byHead[f.Table], f)
	}
	for _, head := range heads {
		tables = append(tables, tableOf(byHead[head], detailed))
	}
	return tables
}

// tableOf takes the figures of one table. If any has a target, the targets get the last column.
func tableOf(figures []Figure, detailed bool) Table {
	head := []string{figures[0].Table}
	for _, f := range figures {
		if !slices.Contains(head, f.Column) {
			head = append(head, f.Column)
		}
	}
	if slices.ContainsFunc(figures, func(f Figure) bool { return f.Bound.met != nil }) {
		head = append(head, "target")
	}
	rows := [][]string{head}
	for _, f := range figures {
		column := slices.Index(head, f.Column)
		i := slices.IndexFunc(rows, func(row []string) bool { return row[0] == f.Row && row[column] == "" })
		if i < 0 {
			i, rows = len(rows), append(rows, make([]string, len(head)))
		}
		rows[i][0], rows[i][column] = f.Row, f.cell(detailed)
		if f.Bound.met != nil {
			rows[i][len(head)-1] = f.Bound.sign + strconv.FormatFloat(f.Bound.limit, 'f', -1, 64) + f.Unit
		}
	}
	return Table{Rows: rows}
}
