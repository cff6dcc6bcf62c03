// Package policyfile reads policy rows from files as people and spreadsheets
// save them, and writes files that it and plain Casbin read back unchanged.
//
// Where a file could mean two things, Read names the line and returns no rows.
package policyfile

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// The largest file that Read takes. Repeated rows count towards MaxRows.
const (
	MaxBytes = 256 << 20
	MaxRows  = 2_000_000
)

// maxProblems is how many bad lines one error lists.
const maxProblems = 10

// Options tunes Read.
type Options struct {
	// Encoding is a name such as "shift_jis" or "windows-1252". Empty detects it.
	// A byte-order mark wins over it.
	Encoding string
	// Check, if set, judges every row.
	Check func(adapter.Row) error
	// Model tells which value a header's words mean. Without one, rows have Casbin's usual order.
	Model *engine.Model
	// Zone is that of an end written without an offset, such as a date. The default is UTC.
	Zone *time.Location
}

// File is what Read found.
type File struct {
	Rows     []adapter.Row // without repeats; in file order, or in ID order for a dump
	Lines    []int         // the line on which each row starts
	Encoding string
	Repeats  int       // rows left out because they had come before
	Skipped  []int     // lines taken for a title
	Ignored  []string  // filled columns that are no part of a row, such as remarks
	Local    *LocalEnd // the first end whose instant depends on the zone, if any
	Rivals   []int     // two lines that have one grant with different ends, if any do
}

// Notes tell of all that the file holds and Rows does not.
func (f *File) Notes() []*phrase.Phrase {
	var notes []*phrase.Phrase
	for _, line := range f.Skipped {
		notes = append(notes, phrase.New("line %d is no row, and was taken for a title", line))
	}
	for _, column := range f.Ignored {
		notes = append(notes, phrase.New("the column %s is no part of a row, and was passed over", quote(column)))
	}
	if l := f.Local; l != nil {
		notes = append(notes, phrase.New("line %d: the end %s was taken for %s, and others without an offset likewise; a date includes that day", l.Line, quote(l.Text), phrase.Time(l.End)))
	}
	if f.Rivals != nil {
		notes = append(notes, phrase.New("lines %d and %d have the same grant with different ends; the one that lasts longer counts", f.Rivals[0], f.Rivals[1]))
	}
	return notes
}

// TooLargeError reports a file past MaxBytes or MaxRows. It matches fault.ErrInvalid.
type TooLargeError struct {
	Size  int64 // a lower bound, where reading stopped at the limit
	Limit int64
	Unit  string // "bytes" or "rows"
}

func (e *TooLargeError) Error() string { return e.Phrase().Error() }

// Phrase lets the page word the error.
func (e *TooLargeError) Phrase() *phrase.Phrase {
	if e.Unit == "rows" {
		return phrase.New("the file has at least %d rows, and the limit is %d; split it", e.Size, e.Limit)
	}
	return phrase.New("the file has at least %d bytes, and the limit is %d; split it", e.Size, e.Limit)
}

func (e *TooLargeError) Unwrap() error { return fault.ErrInvalid }

// Read returns all the rows of a file, or none. A fault in the file is a
// fault.ErrInvalid; a failure of r is wrapped as it is.
func Read(r io.Reader, options Options) (File, error) {
	return readWithin(r, options, MaxBytes, MaxRows)
}

func readWithin(r io.Reader, options Options, maxBytes int64, maxRows int) (File, error) {
	raw, err := readAll(r, maxBytes)
	if err != nil {
		return File{}, err
	}
	text, encoding, err := decode(raw, options.Encoding)
	if err != nil {
		return File{}, err
	}
	p := parser{check: options.Check, model: options.Model, zone: cmp.Or(options.Zone, time.UTC)}
	p.reserve(min(strings.Count(text, "\n")+1, len(text)/8, maxRows))
	for s := newScanner(text); s.more() && !p.lost && len(p.problems) < maxProblems; {
		p.line(s)
		if len(p.rows) > maxRows {
			return File{}, &TooLargeError{Size: int64(len(p.rows)), Limit: int64(maxRows), Unit: "rows"}
		}
	}
	p.finish()
	if len(p.problems) >= maxProblems {
		p.problems = append(p.problems[:maxProblems], phrase.New("stopped looking there"))
	}
	if len(p.problems) > 0 {
		return File{}, fault.Invalid("%s", phrase.Join("%v\n%v", p.problems))
	}
	file := File{Rows: p.rows, Lines: p.lines, Encoding: encoding, Skipped: p.skipped, Ignored: p.ignored, Local: p.local}
	file.sortBy(p.ids)
	file.dropRepeats()
	file.Rivals = file.rivalLines()
	return file, nil
}

func readAll(r io.Reader, limit int64) (string, error) {
	var text strings.Builder
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > limit {
				return "", &TooLargeError{Size: info.Size(), Limit: limit, Unit: "bytes"}
			}
			text.Grow(int(info.Size()))
		}
	}
	size, err := io.Copy(&text, io.LimitReader(r, limit+1))
	if err != nil {
		return "", fmt.Errorf("reading the file: %w", err)
	}
	if size > limit {
		return "", &TooLargeError{Size: size, Limit: limit, Unit: "bytes"}
	}
	return text.String(), nil
}

// sortBy restores the order of a dumped table, which decides under a priority
// model and which SELECT does not promise.
func (f *File) sortBy(ids []int64) {
	if slices.IsSorted(ids) {
		return
	}
	order := make([]int, len(ids))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(ids[a], ids[b]), a-b) })
	rows, lines := make([]adapter.Row, len(order)), make([]int, len(order))
	for to, from := range order {
		rows[to], lines[to] = f.Rows[from], f.Lines[from]
	}
	f.Rows, f.Lines = rows, lines
}

// dropRepeats keeps the first of equal rows. It keys by hash, since a map of
// whole rows would take more memory than the rows themselves.
func (f *File) dropRepeats() {
	seed := maphash.MakeSeed()
	seen := make(map[uint64]int, len(f.Rows))
	kept := 0
	for i, row := range f.Rows {
		key := maphash.Comparable(seed, row)
		at, found := seen[key]
		for found && f.Rows[at] != row {
			key++
			at, found = seen[key]
		}
		if !found {
			seen[key] = kept
			f.Rows[kept], f.Lines[kept] = row, f.Lines[i]
			kept++
		}
	}
	f.Repeats = len(f.Rows) - kept
	f.Rows, f.Lines = f.Rows[:kept], f.Lines[:kept]
}
