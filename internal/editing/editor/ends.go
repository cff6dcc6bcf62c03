package editor

import (
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Fields spells a row for the API, as Change takes it.
func Fields(row adapter.Row) []string {
	fields := row.WithoutEnd().Fields()
	if end, ends := row.End(); ends {
		return append(fields, ending.Field+end.Format(time.RFC3339))
	}
	return fields
}

// modelRow undoes Fields. A value of the model's own may look like an end, and is none.
func (v *view) modelRow(fields []string) (adapter.Row, error) {
	row, err := v.plainRow(fields)
	if err == nil || len(fields) == 0 {
		return row, err
	}
	text, ends := strings.CutPrefix(fields[len(fields)-1], ending.Field)
	if !ends {
		return row, err
	}
	if row, err = v.plainRow(fields[:len(fields)-1]); err != nil {
		return row, err
	}
	end, err := ParseEnd(text)
	if err != nil {
		return adapter.Row{}, err
	}
	return row.Until(end), v.model.CheckRow(row.Until(end))
}

func (v *view) plainRow(fields []string) (adapter.Row, error) {
	row, err := adapter.NewRow(fields...)
	if err != nil {
		return adapter.Row{}, err
	}
	return row, v.model.CheckRow(row)
}

// ParseEnd takes only a time with a zone, since the server's own zone may not be the caller's.
func ParseEnd(text string) (time.Time, error) {
	end, ok := ending.Parse(text, nil)
	if !ok {
		return time.Time{}, fault.Invalid("the end %.40q is not a time such as 2027-01-07T18:00:00+09:00", text)
	}
	return end, nil
}

// withEnd gives a grant, as walks and decisions have it, the end that it is stored with.
func (v *view) withEnd(row adapter.Row) adapter.Row {
	if end, ends := v.index.EndOf(row); ends {
		return row.Until(end)
	}
	return row
}

// never is the end of a row that has none.
func never() time.Time { return schema.Never() }

func endOf(row adapter.Row) time.Time {
	if end, ends := row.End(); ends && end.Before(never()) {
		return end
	}
	return never()
}

// shortens reports whether adding a row only brings the end of a grant nearer.
func (v *view) shortens(row adapter.Row) bool {
	_, ends := row.End()
	return ends && endOf(row).Before(lasts(v.index, row))
}

// lasts returns until when a row, with whatever end, is in force. It is zero if the row is not.
func lasts(rows *index.Index, row adapter.Row) time.Time {
	if !rows.Holds(row) {
		return time.Time{}
	}
	if end, ends := rows.EndOf(row); ends {
		return sooner(end, never())
	}
	return never()
}

func errPast(end time.Time) error {
	return fault.Invalid("the end %s has passed already", phrase.Time(end))
}

// warnOfEnds speaks of the rows to add that give nothing, or less than there is, because of their ends.
// It also speaks of an end that a file lifts, since an old copy or a lost column does that unasked.
func (v *view) warnOfEnds(p *proposal, effect adapter.Entry) {
	for _, row := range rowsOf(effect.Added) {
		was, hadEnd := v.index.EndOf(row)
		switch _, ends := row.End(); {
		case p.source == byImport && hadEnd && !ends:
			p.warn("%s: this has the end %s, and the file makes it permanent", theRow(row), phrase.Time(was))
		case v.index.Ended(row) && v.index.Holds(row):
			p.warn("%s: this is in force now, and would stop at once, since its end would be %s", theRow(row), phrase.Time(endOf(row)))
		case v.index.Ended(row):
			p.warn("%s: this ended at %s, so it gives nothing", theRow(row), phrase.Time(endOf(row)))
		case v.shortens(row) && lasts(v.index, row).Equal(never()):
			p.warn("%s: this has no end now, and would end at %s", theRow(row), phrase.Time(endOf(row)))
		case v.shortens(row):
			p.warn("%s: this lasts until %s now, and would end sooner", theRow(row), phrase.Time(lasts(v.index, row)))
		}
	}
}
