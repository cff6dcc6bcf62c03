package policyfile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

const (
	maxTitles = 20
	// noID sorts a row that was typed into a dump after those that have an ID.
	noID = math.MaxInt64
)

// title is a line above the rows that is neither a row nor a header.
type title struct {
	line int
	// unless is the error that the line is if no header follows it.
	unless error
}

// parser turns lines into rows.
type parser struct {
	check func(adapter.Row) error
	model *engine.Model
	zone  *time.Location

	header  *layout
	sheet   bool // the file is one that Write made for spreadsheets
	started bool // a header or a row has come, so no more titles can
	lost    bool // the header was refused, so the lines below it cannot be judged
	titles  []title

	rows     []adapter.Row
	lines    []int
	ids      []int64
	skipped  []int
	ignored  []string
	local    *LocalEnd
	problems []*phrase.Phrase
}

func (p *parser) reserve(rows int) {
	p.rows, p.lines, p.ids = make([]adapter.Row, 0, rows), make([]int, 0, rows), make([]int64, 0, rows)
}

func (p *parser) fail(line int, err error) {
	p.problems = append(p.problems, phrase.New("line %d: %s", line, oneLine{err}))
}

// oneLine prints an error in a short line that is safe on a terminal.
type oneLine struct{ err error }

func (l oneLine) String() string { return printable(clip(l.err.Error(), 400)) }

func (l oneLine) Phrase() *phrase.Phrase { return phrase.New("%v", l.err) }

// line consumes one line, or several if a quoted cell spans them.
func (p *parser) line(s *scanner) {
	number, text := s.line, s.peek()
	if start := strings.TrimLeftFunc(text, isPadding); start == "" || start[0] == '#' && !strings.HasPrefix(start, endDirective) && !hashStartsHeader(text) {
		if p.hashStartsCell(text) {
			p.fail(number, phrase.New("this may be a comment, or a row whose first cell starts with #; make ptype the first column"))
		}
		p.comment(start)
		s.skip()
		return
	}
	separator := separatorOf(text)
	if p.header != nil && strings.IndexByte(text, p.header.separator) >= 0 && p.header.typ > 0 {
		separator = p.header.separator // the first cell may be empty, or anything
	}
	cells, err := s.record(separator)
	if err == nil {
		err = p.record(number, cells, separator)
	}
	if err != nil {
		p.fail(number, err)
		p.lost = p.lost || errors.As(err, &headerError{})
	}
}

// hashStartsHeader tells the header "#,type,role,user", whose first column numbers the rows, from a comment.
func hashStartsHeader(text string) bool {
	cells, _ := newScanner(text).record(separatorOf(text)) // no cells after an error
	return isNumberedHeader(cells)
}

func isNumberedHeader(cells []cell) bool {
	return len(cells) > 2 && trim(cells[0].raw) == "#" && slices.ContainsFunc(cells, func(c cell) bool { return namesType(label(c.raw)) }) &&
		!slices.ContainsFunc(cells, func(c cell) bool { return isType(label(c.raw)) })
}

// hashStartsCell reports whether a line that starts with # also fits a header
// whose first column holds free text.
func (p *parser) hashStartsCell(text string) bool {
	if p.header == nil || p.header.typ == 0 || p.header.id == 0 {
		return false
	}
	if first := label(p.header.names[0]); namesRowNumber(first) || first == "" {
		return false
	}
	cells, _ := newScanner(text).record(p.header.separator) // no cells after an error
	return isType(trim(cellAt(cells, p.header.typ).raw))
}

func (p *parser) comment(text string) {
	if strings.HasPrefix(text, sheetMark) {
		p.sheet = true
	}
}

func (p *parser) record(line int, cells []cell, separator byte) error {
	if len(cells) == 0 {
		return nil
	}
	if first := trim(cells[0].raw); strings.HasPrefix(first, "#") && !strings.HasPrefix(first, endDirective) && !isNumberedHeader(cells) &&
		(p.header == nil || p.header.id == 0 || !isType(trim(cellAt(cells, p.header.typ).raw))) {
		// A quote left open in a comment could have swallowed rows.
		if swallowsRow(first) {
			return phrase.New("a quoted comment runs on over lines that look like rows")
		}
		p.comment(first)
		return nil
	}
	if len(cells) == 1 && cells[0].quoted && lineBreaks(cells[0].raw) == 0 {
		// A spreadsheet that expected another separator keeps a whole line in one cell.
		inner := separatorOf(cells[0].raw)
		if split, err := newScanner(cells[0].raw).record(inner); err == nil && len(split) > 1 {
			cells, separator = split, inner
		}
	}

	if strings.HasPrefix(trim(cells[0].raw), endDirective) {
		return p.directedRow(line, cells, separator)
	}
	if p.header != nil && p.header.names[0] == "#" && isType(trim(cells[0].raw)) {
		p.header = nil // no column numbers the rows, so that line was a comment after all
	}
	l := p.header
	if l == nil {
		found := layoutOf(cells, separator)
		l = &found
	}
	typ := trim(cellAt(cells, l.typ).raw)
	if isType(typ) {
		p.start(false)
		return p.row(line, cells, l, typ)
	}

	header, err := headerOf(cells, separator, p.model)
	if header != nil {
		p.start(true)
		p.header, p.lost = header, err != nil
		return err
	}
	err = phrase.New("%s is not a row's type; a row starts with p or g and a comma, semicolon or tab, a header with ptype, and a comment with #", quote(typ))
	if typ == "" && p.header != nil {
		err = phrase.New("the column %s is empty, where a row has p or g", quote(p.header.names[l.typ]))
	}
	if p.started || len(p.titles) == maxTitles || resemblesRow(cells) || swallowsRow(cells[0].raw) {
		p.start(false)
		return err
	}
	switch {
	case namesValues(cells[l.typ:]):
		err = phrase.New(`this looks like a header, but no column is named "type"`)
	case len(cells)-l.typ <= 2:
		err = nil // too short to be a row that lost its type
	}
	p.titles = append(p.titles, title{line, err})
	return nil
}

func swallowsRow(text string) bool {
	s := newScanner(text)
	for s.skip(); s.more(); s.skip() {
		if resemblesRow([]cell{{raw: s.peek()}}) {
			return true
		}
	}
	return false
}

// start settles what the lines above the first header or row were.
func (p *parser) start(withHeader bool) {
	for _, t := range p.titles {
		if t.unless != nil && !withHeader {
			p.fail(t.line, t.unless)
		}
		p.skipped = append(p.skipped, t.line)
	}
	p.started, p.titles = true, nil
}

func (p *parser) finish() {
	if len(p.titles) > 0 {
		p.fail(p.titles[0].line, phrase.New("this is not a policy row, and the file has none; a row looks like: g, user:7, editor, *"))
	}
}

func cellAt(cells []cell, i int) cell {
	if i == absent || i >= len(cells) {
		return cell{}
	}
	return cells[i]
}

func (p *parser) row(line int, cells []cell, l *layout, typ string) error {
	id := int64(noID)
	if text := trim(cellAt(cells, l.id).raw); text != "" {
		var err error
		// A data frame writes 7 as 7.0 if its column has an empty cell.
		if id, err = strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64); err != nil {
			return phrase.New("the ID %s is not a whole number", quote(text))
		}
	}
	if when := trim(cellAt(cells, l.deleted).raw); when != "" && !isNull(when) {
		return phrase.New("the row has a deleted_at, so it may be one that was revoked; remove the line, or empty that cell")
	}

	s := style{
		sheet: p.sheet && p.header != nil,
		dump:  l.id != absent || l.named(),
		table: l.id != absent || p.header != nil,
		tabs:  l.separator == '\t',
	}
	values, err := l.valuesOf(typ, cells, s.blank, p.passOver)
	if err != nil {
		return err
	}
	values, ends := p.cutEnds(typ, cells, values, l, s)
	row, err := s.row(typ, values)
	if err == nil {
		row, err = p.withEnd(line, row, ends)
	}
	if err == nil && p.check != nil {
		err = p.check(row)
	}
	if err != nil {
		return err
	}
	p.rows, p.lines, p.ids = append(p.rows, row), append(p.lines, line), append(p.ids, id)
	return nil
}

func (p *parser) passOver(column string) {
	if !slices.Contains(p.ignored, column) {
		p.ignored = append(p.ignored, column)
	}
}
