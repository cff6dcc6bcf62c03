package adapter

import (
	"context"
	"database/sql"
	"errors"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// conn runs the SQL of one call. It goes beneath GORM, so that the host's
// naming strategy, scopes, callbacks and statement cache cannot bend it.
type conn struct {
	*tables
	ctx    context.Context
	pool   gorm.ConnPool
	server sqltx.Server
	// suffix makes reads lock, which on MySQL also makes them see past the transaction's snapshot.
	suffix string
	// joined means that the transaction is the caller's.
	joined bool
	// inserted, if set, is told of each batch.
	inserted func(rows int)
}

// connect starts a call, on the primary or in the caller's transaction.
func (a *Adapter) connect(ctx context.Context) (conn, error) {
	if a.db == nil {
		return conn{}, fault.Misuse("the adapter has no database: it did not come from New, or In was given nil")
	}
	if a.db.Error != nil {
		return conn{}, fault.Unavailable("using the database handle", a.db.Error)
	}
	ctx = hostctx.Detach(ctx)
	return a.through(ctx, sqltx.Primary(ctx, a.db)), nil
}

func (a *Adapter) through(ctx context.Context, db *gorm.DB) conn {
	return conn{tables: a.tables, server: a.server, ctx: ctx, pool: sqltx.Unprepared(db.Statement.ConnPool), joined: sqltx.InTransaction(a.db)}
}

// mayLag reports whether plain reads can miss what was committed before our own
// writes. PostgreSQL and SQLite refuse to write from an old snapshot; MySQL mixes the two.
func (a *Adapter) mayLag() bool {
	return a.tables.dialect == dialect.MySQL && sqltx.InTransaction(a.db)
}

func (c conn) locking() conn {
	c.suffix = c.dialect.Locking(dialect.Exclusive)
	return c
}

func (c conn) finalSQL(query string) string { return c.server.Guard(c.pool, c.dialect.Bind(query)) }

func (c conn) failed(err error) error {
	err = sqltx.Translate(err)
	if cause := c.ctx.Err(); err != nil && cause != nil && !errors.Is(err, cause) {
		err = errors.Join(cause, err) // drivers report a cancellation in words of their own
	}
	return fault.Unavailable("using the policy tables", err)
}

func (c conn) exec(query string, args ...any) (sql.Result, error) {
	result, err := c.pool.ExecContext(c.ctx, c.finalSQL(query), args...)
	return result, c.failed(err)
}

// update runs a statement and reports whether it changed a row.
func (c conn) update(query string, args ...any) (bool, error) {
	result, err := c.exec(query, args...)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, c.failed(err)
}

// each calls visit for each row of a query. The connection is busy meanwhile.
func (c conn) each(query string, args []any, visit func(*sql.Rows) error) error {
	rows, err := c.pool.QueryContext(c.ctx, c.finalSQL(query), args...)
	if err != nil {
		return c.failed(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return c.failed(err)
		}
	}
	return c.failed(rows.Err())
}

func (c conn) one(query string, args []any, into ...any) error {
	return c.failed(c.pool.QueryRowContext(c.ctx, c.finalSQL(query), args...).Scan(into...))
}

// batchSize is a power of two. SQLite's driver binds parameters in quadratic time, and has no round trips to save.
func (c conn) batchSize() int {
	if c.dialect == dialect.SQLite {
		return 32
	}
	return 512
}

// batches cuts items into runs whose lengths are powers of two, so that
// a driver which keeps statements prepared meets only a few of them.
func batches[T any](items []T, largest int) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for len(items) > 0 {
			n := min(largest, 1<<(bits.Len(uint(len(items)))-1))
			if !yield(items[:n]) {
				return
			}
			items = items[n:]
		}
	}
}

// repeat joins n copies of item.
func repeat(item, separator string, n int) string {
	return strings.Repeat(item+separator, n-1) + item
}

// among calls run with "IN (?, …)" and its arguments, for each batch of the distinct numbers.
func (c conn) among(numbers []int64, run func(in string, args []any) error) error {
	for batch := range batches(slices.Compact(slices.Sorted(slices.Values(numbers))), c.batchSize()) {
		args := make([]any, len(batch))
		for i, number := range batch {
			args[i] = number
		}
		if err := run("IN ("+repeat("?", ", ", len(batch))+")", args); err != nil {
			return err
		}
	}
	return nil
}

func insertSQL(table, columns string, rows int) string {
	tuple := "(" + repeat("?", ", ", strings.Count(columns, ",")+1) + ")"
	return "INSERT INTO " + table + " (" + columns + ") VALUES " + repeat(tuple, ", ", rows)
}

// insert stores items in batches; values appends one item's columns to args.
func insert[T any](c conn, table, columns string, items []T, values func(args []any, item T) []any) error {
	var args []any
	for batch := range batches(items, c.batchSize()) {
		args = args[:0]
		for _, item := range batch {
			args = values(args, item)
		}
		query := insertSQL(table, columns, len(batch))
		if c.dialect == dialect.SQLite {
			// A failure undoes the whole change anyway, so SQLite need not journal each statement's pages.
			query = strings.Replace(query, "INSERT", "INSERT OR FAIL", 1)
		}
		if _, err := c.exec(query, args...); err != nil {
			return err
		}
		c.report(len(batch))
	}
	return nil
}

func (c conn) report(rows int) {
	if c.inserted != nil {
		c.inserted(rows)
	}
}

// flag stores a bool in a column that is an integer on every database.
func flag(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
