package editor

import (
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/ending"
	"github.com/sekisho-go/sekisho/internal/fault"
)

// EndField starts the field that follows the values of a grant with an end. It is among the fields,
// so that a client which knows nothing of ends, and writes them back, cannot make the grant permanent.
const EndField = "until="

// fieldsOf spells a row for the API.
func fieldsOf(row adapter.Row) []string {
	fields := row.WithoutEnd().Fields()
	if end, ends := row.End(); ends {
		return append(fields, EndField+end.Format(time.RFC3339))
	}
	return fields
}

// modelRow undoes fieldsOf. A value of the model's own may look like an end, and is none.
func (v *view) modelRow(fields []string) (adapter.Row, error) {
	row, err := v.plainRow(fields)
	if err == nil || len(fields) == 0 {
		return row, err
	}
	text, ends := strings.CutPrefix(fields[len(fields)-1], EndField)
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

// never is the end of a row that has none. It is early enough that a table's 9999-12-31 is no end either.
func never() time.Time { return time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC) }

func endOf(row adapter.Row) time.Time {
	if end, ends := row.End(); ends && end.Before(never()) {
		return end
	}
	return never()
}

// shortens reports whether adding a row only brings the end of a grant nearer.
func (v *view) shortens(row adapter.Row) bool {
	_, ends := row.End()
	return ends && v.index.Holds(row) && endOf(row).Before(endOf(v.withEnd(row.WithoutEnd())))
}
