package schema

import (
	"context"
	"strconv"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// This file reads the instants at which a row's window opens and closes, for people to see. Checks only compare.

// Span is the rest of one row's window, in UTC. From is zero if the row has begun, and Until is zero or Never for a null.
// Neither is later than Never.
type Span struct{ From, Until time.Time }

// Never is the time from which an end counts as none. It is early enough to take in the usual 9999-12-31.
func Never() time.Time { return time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC) }

type spanColumns struct{ from, until timeColumns }

// timeColumns has a time as numbers, which every driver returns alike: microseconds, or on SQLite seconds and nanoseconds.
type timeColumns struct{ microseconds, seconds, nanoseconds column }

// selectSpan returns nil for a grant without a window.
func (b *branch) selectSpan(g *TableGrant, alias string) *spanColumns {
	if g.from == nil && g.until == nil {
		return nil
	}
	return &spanColumns{from: b.selectTime(g.from, alias, g.begun(alias)), until: b.selectTime(g.until, alias, fragment{})}
}

// selectTime selects a column, if there is one. It gives null in the rows that pass a test, unless that is empty.
func (b *branch) selectTime(c *Column, alias string, unless fragment) timeColumns {
	if c == nil {
		return timeColumns{}
	}
	add := func(value string) column {
		if unless.sql == "" {
			return b.number(value)
		}
		return b.add(signedColumn, fragment{"CASE WHEN " + unless.sql + " THEN NULL ELSE " + value + " END", unless.args})
	}
	switch value := c.In(alias); c.dialect {
	case dialect.SQLite: // where a row never begins if its start is no time
		seconds := "COALESCE(" + sqliteSeconds(value) + ", " + strconv.FormatInt(Never().Unix(), 10) + ")"
		return timeColumns{seconds: add(seconds), nanoseconds: b.number(sqliteNanoseconds(value))}
	case dialect.MySQL: // where 2030-05-00 is no date to count with, and yet sorts just before 2030-05-01
		monthStart := "CONCAT(YEAR(" + value + "), '-', GREATEST(MONTH(" + value + "), 1), '-01')"
		return timeColumns{microseconds: add("COALESCE(" + microseconds(c.dialect, value) + ", " + microseconds(c.dialect, monthStart) + ")")}
	default: // where no number holds infinity
		return timeColumns{microseconds: add(microseconds(c.dialect, "CASE WHEN "+value+" > '9999-01-01' THEN '9999-01-01' ELSE "+value+" END"))}
	}
}

// microseconds counts from 1970 on MySQL or PostgreSQL. A time without a zone counts as if it were in UTC.
func microseconds(d dialect.Dialect, value string) string {
	if d == dialect.MySQL {
		return "TIMESTAMPDIFF(MICROSECOND, '1970-01-01 00:00:00', " + value + ")"
	}
	return "CAST(EXTRACT(EPOCH FROM " + value + ") * 1000000 AS bigint)"
}

// read returns the zero time where the statement gave a null, and nothing later than Never.
func (c timeColumns) read(row *unionRow) (t time.Time) {
	switch {
	case !row.null(c.microseconds):
		t = time.UnixMicro(row.number(c.microseconds)).UTC()
	case !row.null(c.seconds):
		t = time.Unix(row.number(c.seconds), row.number(c.nanoseconds)).UTC()
	}
	if t.After(Never()) {
		return Never()
	}
	return t
}

// holdsWallClock reports whether a column's times lack a zone. MySQL's TIMESTAMP too is compared as a wall clock.
func (c *Column) holdsWallClock() bool {
	return c != nil && c.dialect != dialect.SQLite && c.typeName != "timestamptz"
}

// settleSpans turns the wall clock readings in the rows' spans into instants.
func (c *Catalog) settleSpans(ctx context.Context, via Via, rows []GrantRow, now time.Time) error {
	readings := map[string][]*time.Time{} // by table, since each may have a connection of its own
	note := func(g *TableGrant, bound *Column, t *time.Time) {
		if bound.holdsWallClock() && !t.IsZero() && t.Before(Never()) {
			readings[g.Table()] = append(readings[g.Table()], t)
		}
	}
	for _, row := range rows {
		if row.Span != nil {
			note(row.Of, row.Of.from, &row.Span.From)
			note(row.Of, row.Of.until, &row.Span.Until)
		}
	}
	for table, times := range readings {
		if err := (wallClock{c, via, table, now}).toInstants(ctx, times); err != nil {
			return err
		}
	}
	return nil
}
