package adapter

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Row is one policy row: a permission (type "p") or a grant (type "g").
// Unused values are empty, and rows compare exactly with ==.
// In JSON it is an array, type first: ["g", "user:7", "editor", "comic:1"].
// A grant with an end has one more element: {"until": "2027-01-07T00:00:00Z"}.
type Row struct {
	Type   string
	Values [6]string
}

// StoredRow is a row with its ID in the table. IDs give the rows their order.
type StoredRow struct {
	ID  int64
	Row Row
}

// NewRow builds a row from its type and values, and refuses a blank one among them.
// No text can give it an end: that takes [Row.Until].
func NewRow(fields ...string) (Row, error) {
	row, err := rowOf(fields)
	if err != nil {
		return Row{}, err
	}
	for i, field := range fields {
		if strings.TrimSpace(field) == "" {
			return Row{}, fault.Invalid("field %d of the row %q is blank", i+1, fields)
		}
	}
	if ending.Has(row.Values) {
		return Row{}, fault.Invalid("field 3 of the row %q holds a control character", fields)
	}
	return row, nil
}

func rowOf(fields []string) (Row, error) {
	var row Row
	if len(fields) < 2 || len(fields) > 1+len(row.Values) {
		return Row{}, fault.Invalid("a row is a type and 1 to %d values, but this one has %d fields", len(row.Values), len(fields))
	}
	row.Type = fields[0]
	copy(row.Values[:], fields[1:])
	return row, nil
}

// Fields returns the type, then the values up to the last one in use, as the table has them.
func (r Row) Fields() []string {
	n := len(r.Values)
	for n > 0 && r.Values[n-1] == "" {
		n--
	}
	return append([]string{r.Type}, r.Values[:n]...)
}

// String spells the row for people, quoting any field that could be misread.
func (r Row) String() string {
	fields := r.WithoutEnd().Fields()
	for i, field := range fields {
		quoted := strconv.Quote(field)
		if field == "" || field != strings.TrimSpace(field) || strings.Contains(field, ",") || len(quoted) != len(field)+2 {
			fields[i] = quoted
		}
	}
	if end, ok := r.End(); ok {
		return strings.Join(fields, ", ") + " (until " + end.Format(time.RFC3339) + ")"
	}
	return strings.Join(fields, ", ")
}

// jsonEnd is an object, so that a reader of the first release fails, and does not take the grant for a lasting one.
type jsonEnd struct {
	Until *time.Time `json:"until"`
}

// MarshalJSON writes the row's fields as an array.
func (r Row) MarshalJSON() ([]byte, error) {
	fields, err := json.Marshal(r.WithoutEnd().Fields())
	end, ok := r.End()
	if err != nil || !ok {
		return fields, err
	}
	last, err := json.Marshal(jsonEnd{&end})
	return fmt.Appendf(fields[:len(fields)-1], ",%s]", last), err
}

// UnmarshalJSON reads an array of fields as NewRow does.
func (r *Row) UnmarshalJSON(data []byte) error {
	const shape = `a row must be an array of strings, with {"until": an RFC 3339 time} last if it ends`
	var elements []json.RawMessage
	if err := json.Unmarshal(data, &elements); err != nil {
		return fault.Invalid(shape)
	}
	var end jsonEnd
	if last := len(elements) - 1; last >= 0 && elements[last][0] == '{' {
		if json.Unmarshal(elements[last], &end) != nil || end.Until == nil || end.Until.IsZero() {
			return fault.Invalid(shape)
		}
		elements = elements[:last]
	}
	fields := make([]string, len(elements))
	for i, element := range elements {
		if err := json.Unmarshal(element, &fields[i]); err != nil {
			return fault.Invalid(shape)
		}
	}
	row, err := NewRow(fields...)
	if err != nil {
		return err
	}
	if *r = row; end.Until != nil {
		*r = row.Until(*end.Until)
	}
	return nil
}
