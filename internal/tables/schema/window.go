package schema

import (
	"context"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Window picks the rows that have begun by one moment, and are still open at another. A zero time stands for now.
type Window struct{ BegunBy, OpenAt time.Time }

// moments are in the zone of now, since a column without zones holds that one's wall clock.
func (w Window) moments(now time.Time) [2]time.Time {
	moments := [...]time.Time{now, now}
	for i, moment := range [...]time.Time{w.BegunBy, w.OpenAt} {
		if !moment.IsZero() {
			moments[i] = moment.In(now.Location())
		}
	}
	return moments
}

// bound returns a column that begins or ends a window, or nil for no name.
func (c *Catalog) bound(ctx context.Context, rows *Kind, name string) (*Column, error) {
	if name == "" {
		return nil, nil
	}
	column, err := c.Column(ctx, rows, name)
	if err != nil {
		return nil, err
	}
	dated := column.is(timeType) && (strings.Contains(column.typeName, "date") || strings.Contains(column.typeName, "timestamp"))
	if !dated && (c.Dialect != dialect.SQLite || !column.is(textType, anyType)) {
		// A number may count seconds or milliseconds, and the wrong guess would leave a window open for good.
		return nil, fault.Misuse("a window cannot begin or end at %s; it needs a date or a timestamp, which a view can convert it to", column)
	}
	if c.Dialect == dialect.SQLite && c.mostlyFails(ctx, column, sqliteSeconds(column.In("t")), func(string) bool { return true }) {
		return nil, fault.Misuse("a window cannot begin or end at %s, and does not hold times such as 2026-01-02 03:04:05; a view can convert it", column)
	}
	return column, nil
}

// compare tests the column against a moment. A null passes.
func (c *Column) compare(alias, operator string, moment time.Time) (test string, args []any) {
	column := c.In(alias)
	if c.dialect == dialect.SQLite {
		test, args = sqliteMoment(column)+" "+operator+" (?, ?)", []any{moment.Unix(), int64(moment.Nanosecond())}
	} else { // MySQL would round nanoseconds up
		test, args = column+" "+operator+" ?", []any{moment.Truncate(time.Microsecond)}
	}
	switch {
	case c.required:
		return test, args
	case c.dialect == dialect.MySQL: // whose IS NULL can find the zero date too
		return "(" + column + " <=> NULL OR " + test + ")", args
	default:
		return "(" + column + " IS NULL OR " + test + ")", args
	}
}

// sqliteMoment is the seconds and nanoseconds of a time that is stored as text, in any zone. Drivers write
// "2026-01-02 03:04:05.6+09:00" or "2026-01-02 03:04:05.6 +0900 JST". SQLite's own functions
// cannot read the second, and keep only milliseconds. Text that is no time gives null.
func sqliteMoment(column string) string {
	return "(" + sqliteSeconds(column) + ", " + sqliteNanoseconds(column) + ")"
}

func sqliteNanoseconds(column string) string {
	return "CAST(round(CAST('0' || substr(" + column + ", 20) AS REAL) * 1e9) AS INTEGER)"
}

func sqliteSeconds(column string) string {
	zone := "replace(ltrim(substr(" + column + ", 20), '.0123456789 '), ':', '')"
	offset := "CASE WHEN substr(" + zone + ", 1, 1) IN ('+', '-') THEN substr(" + zone + ", 1, 3) || ':' || substr(" + zone + " || '00', 4, 2) ELSE '' END"
	return "CASE WHEN substr(" + column + ", 5, 1) = '-' THEN CAST(strftime('%s', substr(" + column + ", 1, 19) || " + offset + ") AS INTEGER) END"
}
