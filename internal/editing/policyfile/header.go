package policyfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

const (
	absent     = -1
	dropAdvice = `if it does not matter, delete the column or name it "notes"`
)

// headerError is a fault of the header, which would come again on every line below.
type headerError struct{ error }

func (e headerError) Unwrap() error { return e.error }

// layout says which column holds what.
type layout struct {
	separator             byte
	id, typ, deleted, end int

	// The rest is what a header says.
	names   []string // as written
	values  []int    // the values' columns
	words   *wording // nil if the header has the table's own names, v0 to v5
	asides  []int    // columns that are no part of a row, and cannot change its meaning
	unknown []int    // columns that no row has a place for
}

func (l *layout) named() bool { return l.names != nil && l.words == nil }

// headerOf returns the layout that a line declares, or nil if it is no header.
func headerOf(cells []cell, separator byte, model *engine.Model) (*layout, error) {
	written, names := make([]string, len(cells)), make([]string, len(cells))
	for i, c := range cells {
		if written[i], names[i] = trim(c.raw), label(c.raw); isType(names[i]) {
			return nil, nil
		}
	}
	l := &layout{
		separator: separator,
		id:        slices.Index(names, "id"),
		typ:       slices.Index(names, "ptype"),
		deleted:   slices.Index(names, "deletedat"),
		end:       absent,
		names:     written,
	}
	if l.typ == absent {
		l.typ = slices.IndexFunc(names, namesType)
	}
	if l.typ == absent || len(names) < 2 {
		return nil, nil
	}
	named := slices.Contains(names, "v0")
	if named {
		if err := l.findValues(names); err != nil {
			return l, err
		}
	}
	if err := l.findEnd(names, named, model); err != nil {
		return l, err
	}
	for i, name := range names {
		switch {
		case i == l.typ || i == l.id || i == l.deleted || i == l.end || slices.Contains(l.values, i):
		case (namesAside(name) || namesRowNumber(name)) && (named || !namesOwnField(name, model)):
			l.asides = append(l.asides, i)
		case named || name == "" && i < l.typ:
			l.unknown = append(l.unknown, i)
		default:
			l.values = append(l.values, i)
		}
	}
	if !named {
		l.words = newWording(columnsOf(cells, l.values), model)
		l.words.beforeType = len(l.values) > 0 && l.values[0] < l.typ
	}
	return l, nil
}

// namesOwnField is for a model that has a field called, say, description.
func namesOwnField(name string, model *engine.Model) bool {
	return model != nil && slices.ContainsFunc(model.Fields()["p"], func(f engine.Field) bool { return label(f.Name) == name })
}

func (l *layout) findValues(names []string) error {
	for i, name := range names {
		known := i == l.typ || i == l.id || len(name) == 2 && name[0] == 'v'
		if known && slices.Contains(names[i+1:], name) {
			return phrase.New("the header has the column %s twice", quote(name))
		}
		if len(name) == 2 && name >= "v6" && name <= "v9" {
			return phrase.New("the header has a column %s, but a row's values are v0 to v5", name)
		}
	}
	for i := range len(adapter.Row{}.Values) {
		l.values = append(l.values, slices.Index(names, fmt.Sprint("v", i)))
	}
	return nil
}

// valuesOf returns a row's values in the model's order, and tells passOver of each other column that it fills.
func (l *layout) valuesOf(typ string, cells []cell, blank func(cell) bool, passOver func(name string)) ([]cell, error) {
	if l.names == nil {
		return cells[l.typ+1:], nil
	}
	// A header in words may be too short for a permission. Otherwise the cells have slipped.
	if len(cells) > len(l.names) && (l.named() || len(l.values) != len(l.names)-l.typ-1) {
		return nil, phrase.New("the line has %d cells, but the header has %d; put a name that holds a separator in double quotes", len(cells), len(l.names))
	}
	for _, i := range l.asides {
		if !blank(cellAt(cells, i)) {
			passOver(l.names[i])
		}
	}
	for _, i := range l.unknown {
		switch c := cellAt(cells, i); {
		case blank(c):
		case i == 0 && l.names[0] == "" && isDigits(trim(c.raw)): // data frames number their rows so
			passOver("#")
		default:
			return nil, headerError{phrase.New("column %d, %s, holds %s, which a row has no place for; "+dropAdvice, i+1, quote(l.names[i]), quote(c.text()))}
		}
	}
	values := pick(cells, l.values)
	if l.named() {
		return values, nil
	}
	return l.words.arrange(typ, append(values, cells[min(len(cells), len(l.names)):]...), blank)
}

func pick(cells []cell, columns []int) []cell {
	picked := make([]cell, len(columns))
	for i, column := range columns {
		picked[i] = cellAt(cells, column)
	}
	return picked
}

// namesValues reports whether a line would be a header, if it had a column for the type.
func namesValues(cells []cell) bool {
	return len(cells) > 1 && !slices.ContainsFunc(cells, func(c cell) bool {
		name := label(c.raw)
		return meaningsOf(name) == nil && name != "v0" && name != "v1"
	})
}

// layoutOf finds the type in a line that no header describes: it may follow
// empty cells and an ID.
func layoutOf(cells []cell, separator byte) layout {
	l := layout{separator: separator, id: absent, deleted: absent, end: absent}
	for cells[l.typ].empty() { // the last cell is never empty
		l.typ++
	}
	if l.typ+1 < len(cells) && isDigits(trim(cells[l.typ].raw)) {
		l.id = l.typ
		l.typ++
	}
	return l
}

// isType reports whether s is a type that a Casbin model can have: p, g, p2, g2 and so on.
func isType(s string) bool {
	return s != "" && (s[0] == 'p' || s[0] == 'g') && (len(s) == 1 || isDigits(s[1:]))
}

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

// resemblesRow reports whether a line may be a row gone wrong, and so must not
// be passed over as a title: one of its cells starts with a type as a word.
func resemblesRow(cells []cell) bool {
	inWord := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	return slices.ContainsFunc(cells, func(c cell) bool {
		words := strings.FieldsFunc(width.Fold.String(clip(c.raw, 40)), func(r rune) bool { return !inWord(r) })
		if len(words) > 1 && isDigits(words[0]) {
			words = words[1:]
		}
		return len(words) > 0 && isType(strings.ToLower(words[0]))
	})
}
