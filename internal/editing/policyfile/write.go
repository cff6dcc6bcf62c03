package policyfile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
)

// maxValueBytes keeps a line, with its quotes doubled, within the 64 KiB that Casbin's file adapter reads.
const maxValueBytes = 5000

// WriteOptions tunes Write.
type WriteOptions struct {
	// Spreadsheet writes a file for Excel and the like, in which no cell is a
	// formula. Read takes it back; plain Casbin does not.
	Spreadsheet bool
	// Check, if set, judges every row. One that fails becomes a comment, as does
	// one that no policy file can hold.
	Check func(adapter.Row) error
	// Commented, if set, hears of each row that became a comment.
	Commented func(adapter.StoredRow, error)
}

// Write writes rows in ID order, as Casbin's CSV. It leaves the slice as it is.
func Write(w io.Writer, rows []adapter.StoredRow, options WriteOptions) error {
	byID := func(a, b adapter.StoredRow) int { return cmp.Compare(a.ID, b.ID) }
	if !slices.IsSortedFunc(rows, byID) {
		rows = slices.Clone(rows)
		slices.SortFunc(rows, byID)
	}
	// A bufio.Writer remembers its first error, and Flush returns it.
	out := bufio.NewWriterSize(w, 64<<10)
	if options.Spreadsheet {
		columns := sheetColumns
		if slices.ContainsFunc(rows, func(stored adapter.StoredRow) bool { return ending.Has(stored.Row.Values) }) {
			columns = sheetColumnsWithEnd
		}
		_, _ = out.WriteString(sheetHead + columns)
	}
	var line []byte
	for _, stored := range rows {
		switch err := options.judge(stored.Row); {
		case err != nil:
			line = options.appendComment(line[:0], stored, err)
			if options.Commented != nil {
				options.Commented(stored, err)
			}
		case options.Spreadsheet:
			line = appendSheetRow(line[:0], stored.Row)
		default:
			line = appendCasbinRow(line[:0], stored.Row)
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (o WriteOptions) judge(row adapter.Row) error {
	if o.Check != nil {
		if err := o.Check(row); err != nil {
			return err
		}
	}
	for i, value := range row.Values {
		if len(value) > maxValueBytes {
			return fmt.Errorf("value %d has %d bytes, and the limit is %d", i+1, len(value), maxValueBytes)
		}
	}
	return CheckShape(row)
}

func (o WriteOptions) appendComment(line []byte, stored adapter.StoredRow, cause error) []byte {
	text := printable(fmt.Sprintf("# bad row %d (%s): %s", stored.ID, clip(cause.Error(), 400), clip(stored.Row.String(), 1000)))
	if o.Spreadsheet {
		// escapeCell starts it with an apostrophe, which would stop it being a comment.
		return append(appendQuoted(line, escapeCell(text)[1:]), "\r\n"...)
	}
	return append(append(line, text...), '\n')
}

func appendRow(line []byte, row adapter.Row, separator string, spell func(string) string) []byte {
	line = append(line, row.Type...)
	for _, value := range row.Values {
		if value == "" {
			break
		}
		line = append(line, separator...)
		if value = spell(value); needsQuotes(value) {
			line = appendQuoted(line, value)
		} else {
			line = append(line, value...)
		}
	}
	return line
}

func needsQuotes(value string) bool {
	return value != trim(value) || strings.ContainsAny(value, `",;#`) || style{}.ambiguity(value, true) != nil
}

func appendQuoted(line []byte, value string) []byte {
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(value, `"`, `""`)...)
	return append(line, '"')
}
