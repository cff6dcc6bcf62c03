package policyfile

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// endDirective starts the line of a grant with an end, in Casbin's CSV. To Casbin that is a comment.
// It would take a further value on the line for no part of the grant, and so grant for good.
const endDirective = "#sekisho:until="

func namesEnd(name string) bool {
	switch name {
	case "until", "validuntil", "expire", "expires", "expiry", "expiration", "expiresat", "expireson", "expirydate", "expirationdate",
		"end", "ends", "endsat", "endson", "enddate", "期限", "有効期限", "終了", "終了日", "終了日時":
		return true
	}
	return false
}

// findEnd finds the column of ends. A model's own field of such a name keeps its column.
func (l *layout) findEnd(names []string, named bool, model *engine.Model) error {
	for i, name := range names {
		switch {
		case !namesEnd(name) || !named && namesOwnField(name, model):
		case l.end != absent:
			return phrase.New("the columns %s and %s both name an end; keep one", quote(l.names[l.end]), quote(l.names[i]))
		default:
			l.end = i
		}
	}
	return nil
}

// directedRow reads a line that starts with endDirective. No header describes it.
func (p *parser) directedRow(line int, cells []cell, separator byte) error {
	p.start(false)
	typ := trim(cellAt(cells, 1).raw)
	if !isType(typ) {
		return phrase.New("%s must be followed by a comma and a grant", quote(cells[0].text()))
	}
	return p.row(line, cells, &layout{separator: separator, id: absent, deleted: absent, end: 0, typ: 1}, typ)
}

// cutEnds returns a row's own values, and each text that gives it an end.
func (p *parser) cutEnds(typ string, cells, values []cell, l *layout, s style) (own []cell, ends []string) {
	if c := cellAt(cells, l.end); !s.blank(c) {
		ends = append(ends, strings.TrimPrefix(trim(c.raw), endDirective))
	}
	for len(values) > 0 && s.blank(values[len(values)-1]) {
		values = values[:len(values)-1]
	}
	if last := len(values) - 1; last > 0 && typ[0] == 'g' {
		if text, ok := strings.CutPrefix(trim(values[last].raw), ending.Field); ok && last >= p.grantWidth(typ) {
			return values[:last], append(ends, text)
		}
	}
	return values, ends
}

func (p *parser) grantWidth(typ string) int {
	if p.model == nil {
		return len(engine.GrantFields())
	}
	return len(p.model.Fields()[typ])
}

// withEnd gives a row the end that its line spells, if any.
func (p *parser) withEnd(line int, row adapter.Row, ends []string) (adapter.Row, error) {
	switch {
	case len(ends) == 0:
		return row, nil
	case len(ends) > 1:
		return row, phrase.New("the line has two ends, %s and %s", quote(ends[0]), quote(ends[1]))
	case row.Type[0] != 'g':
		return row, phrase.New("the permission has %s as its end, but only a grant can end; if that is one of its values, give permissions a header of their own", quote(ends[0]))
	}
	text := width.Fold.String(strings.TrimPrefix(ends[0], "'")) // which guards it in a spreadsheet
	end, ok := ending.Parse(text, nil)
	if !ok {
		if end, ok = ending.Parse(text, p.zone); ok && p.local == nil {
			p.local = &LocalEnd{line, ends[0], end.In(p.zone)}
		}
	}
	if !ok {
		return row, phrase.New("the end %s is not a date such as 2027-01-31, or a time such as 2027-01-31T18:00:00+09:00; for no end, leave it out", quote(ends[0]))
	}
	return row.Until(end), nil
}

// LocalEnd is an end that was written without an offset, and the instant that it was taken for.
type LocalEnd struct {
	Line int
	Text string
	End  time.Time
}

// rivalLines returns the lines of the first grant that the file has with two ends, or with one and with none.
func (f *File) rivalLines() []int {
	first := map[adapter.Row]int{}
	for i, row := range slices.Backward(f.Rows) {
		if ending.Has(row.Values) {
			first[row.WithoutEnd()] = i
		}
	}
	for i := 0; i < len(f.Rows) && len(first) > 0; i++ {
		if at, ok := first[f.Rows[i].WithoutEnd()]; ok && at != i {
			return []int{min(f.Lines[at], f.Lines[i]), max(f.Lines[at], f.Lines[i])}
		}
	}
	return nil
}

// appendCasbinRow writes a line of Casbin's CSV.
func appendCasbinRow(line []byte, row adapter.Row) []byte {
	if end, ends := row.End(); ends {
		line = append(end.AppendFormat(append(line, endDirective...), time.RFC3339), ", "...)
	}
	return append(appendRow(line, row.WithoutEnd(), ", ", func(value string) string { return value }), '\n')
}

// appendSheetRow writes a line under sheetColumns, or under sheetColumnsWithEnd.
func appendSheetRow(line []byte, row adapter.Row) []byte {
	line = appendRow(line, row.WithoutEnd(), ",", escapeCell)
	if end, ends := row.End(); ends {
		empty := 1 + len(row.Values) - len(row.WithoutEnd().Fields())
		line = append(line, strings.Repeat(",", empty+1)+escapeCell(end.Format(time.RFC3339))...)
	}
	return append(line, "\r\n"...)
}
