package policyfile

import (
	"strings"
	"unicode"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// maxCells bounds the memory that one line can take. Empty cells past it are fine.
const maxCells = 64

// cell is one field of a line.
type cell struct {
	raw      string // between the quotes, or else between the separators
	quoted   bool
	indented bool // space came before the opening quote
}

// text is the cell's value: only quotes keep the space around it.
func (c cell) text() string {
	if c.quoted {
		return c.raw
	}
	return trim(c.raw)
}

func (c cell) empty() bool { return strings.TrimSpace(c.text()) == "" }

// isPadding is true of space, and of the invisible marks that editors and joined files leave.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b'
}

func trim(s string) string { return strings.TrimFunc(s, isPadding) }

// scanner splits text into lines of cells. encoding/csv will not do: it takes
// no lone CR for a line end and no space after a closing quote, and does not
// tell which cells were quoted.
type scanner struct {
	rest  string
	line  int    // of the start of rest
	cells []cell // reused from line to line
}

func newScanner(text string) *scanner { return &scanner{rest: text, line: 1} }

func (s *scanner) more() bool { return s.rest != "" }

// peek returns the rest of the current line.
func (s *scanner) peek() string {
	for i := range len(s.rest) {
		if s.rest[i] == '\n' || s.rest[i] == '\r' {
			return s.rest[:i]
		}
	}
	return s.rest
}

// skip moves to the start of the next line.
func (s *scanner) skip() {
	rest := s.rest[len(s.peek()):]
	s.rest = strings.TrimPrefix(strings.TrimPrefix(rest, "\r"), "\n")
	s.line++
}

// separatorOf finds a line's separator. A row starts with a type or an ID,
// which hold none, so the first one outside quotes is it.
func separatorOf(line string) byte {
	quoted, tab := false, false
	seen := false
	for i := range len(line) {
		switch c := line[i]; {
		case quoted:
			quoted = c != '"'
		case c == ',' || c == ';':
			return c
		case c == '\t':
			tab = seen // tabs before the first cell, or before a comma, only line things up
		case c == ' ':
		case tab:
			return '\t'
		default:
			quoted, seen = c == '"', true
		}
	}
	if tab {
		return '\t'
	}
	return ','
}

// record reads one line's cells, up to the last that is not empty. They are
// good until the next call. After an error the scanner is at the next line.
func (s *scanner) record(separator byte) ([]cell, error) {
	defer s.skip()
	s.cells = s.cells[:0]
	used := 0
	for {
		c, err := s.cell(separator)
		if err != nil {
			return nil, err
		}
		empty := c.empty()
		switch {
		case len(s.cells) < maxCells:
			s.cells = append(s.cells, c)
			if !empty {
				used = len(s.cells)
			}
		case !empty:
			return nil, phrase.New("the line has more than %d cells", maxCells)
		}
		if s.rest == "" || s.rest[0] != separator {
			return s.cells[:used], nil
		}
		s.rest = s.rest[1:]
	}
}

// cell reads up to a separator or the end of the line.
func (s *scanner) cell(separator byte) (cell, error) {
	ends := func(c byte) bool { return c == separator || c == '\n' || c == '\r' }
	inside := func(r rune) bool { return isPadding(r) && (r > 0x7f || !ends(byte(r))) }

	start := strings.TrimLeftFunc(s.rest, inside)
	if !strings.HasPrefix(start, `"`) {
		end := 0
		for end < len(s.rest) && !ends(s.rest[end]) {
			end++
		}
		c := cell{raw: s.rest[:end]}
		s.rest = s.rest[end:]
		return c, nil
	}

	body := start[1:]
	end := closingQuote(body)
	if end < 0 {
		return cell{}, phrase.New("a quote is never closed")
	}
	after := strings.TrimLeftFunc(body[end+1:], inside)
	breaks := lineBreaks(body[:end])
	if after != "" && !ends(after[0]) {
		if breaks > 0 {
			return cell{}, phrase.New("a quote is not closed on its line")
		}
		return cell{}, phrase.New(`text follows a closing quote; write a quote inside quotes as ""`)
	}
	c := cell{raw: strings.ReplaceAll(body[:end], `""`, `"`), quoted: true, indented: len(start) < len(s.rest)}
	s.rest, s.line = after, s.line+breaks
	return c, nil
}

func closingQuote(body string) int {
	for i := 0; i < len(body); i++ {
		if body[i] == '"' {
			if i+1 == len(body) || body[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}
