package policyfile

import (
	"bufio"
	"encoding/csv"
	"io"
	"strings"
	"time"
	"unicode"
)

// Sheet writes a table for people to read in a spreadsheet. Its byte order mark keeps Japanese Excel from taking it for Shift JIS.
type Sheet struct{ out *csv.Writer }

// Cell is a value that a spreadsheet will not run. The zero value is an empty one.
type Cell struct{ spelled string }

// Text is a cell that a spreadsheet takes for no formula, number or date.
func Text(text string) Cell {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.ToValidUTF8(text, "\ufffd"))
	escaped := escapeCell(text)
	// Nobody reads this file back, so a title such as 20世紀 or 【新】 can do without an apostrophe that would show.
	if needsEscape(text) && !startsFormula(text) && strings.ContainsFunc(text, isWordy) {
		escaped = escaped[1:]
	}
	return Cell{escaped}
}

// isWordy is true of the Japanese characters that no number or date is written with.
func isWordy(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) && !strings.ContainsRune("年月日時分秒午前後円", r)
}

// Time is a cell that a spreadsheet takes for a date and a time, and so can sort.
func Time(t time.Time) Cell { return Cell{t.Format("2006-01-02 15:04")} }

// NewSheet starts a file.
func NewSheet(w io.Writer) *Sheet {
	buffer := bufio.NewWriter(w) // which the CSV writer takes for its own
	_, _ = buffer.WriteString(byteOrderMark)
	out := csv.NewWriter(buffer)
	out.UseCRLF = true
	return &Sheet{out}
}

// Line adds a line. Flush reports any failure.
func (s *Sheet) Line(cells ...Cell) {
	record := make([]string, len(cells))
	for i, cell := range cells {
		record[i] = cell.spelled
	}
	_ = s.out.Write(record)
}

// Flush ends the file.
func (s *Sheet) Flush() error {
	s.out.Flush()
	return s.out.Error()
}
