package policyfile

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// style is what is known of the program that wrote a line.
type style struct {
	sheet bool // Write's export for spreadsheets
	dump  bool // a database client, which spells NULL out
	table bool // any program that writes tables, and so no remarks
	tabs  bool // tab-separated, where quotes are often not special
}

func isNull(text string) bool { return text == "NULL" || text == `\N` || text == "null" }

func (s style) null(c cell) bool { return s.dump && !s.sheet && isNull(trim(c.raw)) }

func (s style) blank(c cell) bool { return c.empty() || s.null(c) }

func (s style) row(typ string, cells []cell) (adapter.Row, error) {
	for len(cells) > 0 && s.blank(cells[len(cells)-1]) {
		cells = cells[:len(cells)-1]
	}
	row := adapter.Row{Type: typ}
	if len(cells) > len(row.Values) {
		return row, phrase.New("the row has %d values, and the most is %d", len(cells), len(row.Values))
	}

	// A spreadsheet takes the space after each of Casbin's commas into the cell,
	// and may then quote it.
	resaved := !slices.ContainsFunc(cells, func(c cell) bool { return !c.indented && !strings.HasPrefix(c.raw, " ") })
	for i, c := range cells {
		value := c.text()
		switch {
		case s.null(c) && !c.quoted:
			value = ""
		case s.sheet:
			value = unescapeCell(c)
		case c.quoted && !c.indented && resaved:
			if value = trim(value); strings.HasPrefix(value, `"`) {
				return row, phrase.New("%s looks quoted twice, as a spreadsheet leaves Casbin's quotes; remove the space and the quotes in that cell", quote(c.raw))
			}
		case !c.quoted && !s.table:
			if ambiguity := s.ambiguity(value, i == len(cells)-1); ambiguity != nil {
				return row, phrase.New("%s %s; if that is part of the name, put the name in double quotes", quote(value), ambiguity)
			}
		}
		row.Values[i] = value
	}
	if ending.Has(row.Values) {
		return row, phrase.New("the role holds an end as the table stores it, which no file may; write the file with Sekisho's export")
	}
	return row, CheckShape(row)
}

// ambiguity says how an unquoted value could mean something other than its text.
func (s style) ambiguity(value string, last bool) *phrase.Phrase {
	first, _ := utf8.DecodeRuneInString(value)
	final, size := utf8.DecodeLastRuneInString(value)
	switch {
	case !s.tabs && strings.Contains(value, `"`):
		return phrase.New("has a stray quote")
	case len(value) > size && strings.ContainsRune("'‘“„", first) && strings.ContainsRune("'’”“", final):
		return phrase.New("is in single or curly quotes")
	case !last:
		return nil
	case final == ',' || final == ';':
		return phrase.New("ends with a separator that the rest of the line does not use")
	case strings.HasPrefix(value, "# ") || strings.Contains(value, " #") || strings.Contains(value, "\t#") || strings.Contains(value, "\u3000#"):
		return phrase.New("seems to end in a comment, which needs a line of its own")
	}
	return nil
}

// CheckShape refuses what no policy file can hold, whatever the model.
func CheckShape(row adapter.Row) error {
	if !isType(row.Type) {
		return phrase.New("%s is not a row's type", quote(row.Type))
	}
	if row.Type[0] == 'g' {
		row = row.WithoutEnd()
	}
	used := len(row.Values)
	for used > 0 && row.Values[used-1] == "" {
		used--
	}
	if used == 0 {
		return phrase.New("the row has a type and no values")
	}
	for i, value := range row.Values[:used] {
		switch {
		case strings.TrimSpace(value) == "":
			return phrase.New("value %d is blank", i+1)
		case !utf8.ValidString(value):
			return phrase.New("value %d is not UTF-8", i+1)
		case strings.ContainsAny(value, "\r\n"):
			return phrase.New("value %d, %s, has a line break", i+1, quote(value))
		case strings.ContainsFunc(value, unicode.IsControl):
			return phrase.New("value %d, %s, has a control character", i+1, quote(value))
		}
	}
	return nil
}

// quote spells a piece of a file for a message: short, and safe on a terminal.
func quote(text string) *phrase.Phrase { return phrase.New("%q", clip(text, 60)) }

func clip(text string, runes int) string {
	for i := range text {
		if runes == 0 {
			return text[:i] + "…"
		}
		runes--
	}
	return text
}

// printable keeps text to one line that cannot steer a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return utf8.RuneError
	}, text)
}
