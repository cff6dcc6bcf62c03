package schema

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync/atomic"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// connection is a catalog's way to the database.
type connection struct {
	db     *gorm.DB
	pool   *sql.DB // for start-up; dbresolver may choose another for each query
	server sqltx.Server
	// wary makes each resolution also ask whether its session is reliable. Once set, it stays.
	wary atomic.Bool
}

// Unreliable is the token of a resolution whose session cannot be trusted.
const Unreliable = -1

func (c *Catalog) connect(ctx context.Context, db *gorm.DB, table string) (err error) {
	var supported bool
	if c.Dialect, supported = dialect.Named(db.Name()); !supported {
		return fault.Misuse("the database %q is not supported; use SQLite, MySQL, MariaDB or PostgreSQL", c.Dialect)
	}
	if TransactionOf(db) != nil {
		return fault.Misuse("the database handle is a transaction; pass the pool, and bind the transaction to each check")
	}
	if c.db, c.pool = db, sqltx.Source(db, table); c.pool == nil {
		return fault.Misuse("the database handle has no pool: %w", gorm.ErrInvalidDB)
	}
	if c.server, err = sqltx.Probe(ctx, c.Dialect, c.pool); err != nil {
		return err
	}
	if c.needsAutocommit(Via{}) {
		if err := sqltx.CheckAutocommit(ctx, c.pool); err != nil {
			return err
		}
	}
	suspect, err := c.server.Suspect(ctx, c.pool)
	if suspect && c.Dialect == dialect.MySQL { // a standby may be promoted, but this will not pass
		return c.server.Refusal()
	}
	c.wary.Store(suspect || err != nil)
	return nil
}

// Server returns what the kinds' database needs for a current read.
func (c *Catalog) Server() sqltx.Server { return c.server }

// Wary reports whether the pool may lead to a session that cannot be trusted.
func (c *Catalog) Wary() bool { return c.wary.Load() }

// LookAtServer makes the catalog wary if the server has gained a standby, or changed its
// isolation level, or does not answer: another may be about to take its place.
func (c *Catalog) LookAtServer(ctx context.Context) {
	if c.Wary() {
		return
	}
	if suspect, err := c.server.Suspect(ctx, c.pool); suspect || err != nil {
		c.wary.Store(true)
	}
}

// SelectTokenFrom makes each resolution on the pool also read the revision's token. It is for start-up.
func (c *Catalog) SelectTokenFrom(revisionTable string) { c.revision = revisionTable }

// Pool returns connections to where a table is written.
func (c *Catalog) Pool(table string) *sql.DB {
	if sqltx.Routed(c.db) {
		if pool := sqltx.Source(c.db, table); pool != nil {
			return pool
		}
	}
	return c.pool
}

// Reader returns the way to a table's current rows.
func (c *Catalog) Reader(via Via, table string) Querier {
	on := via.Tx
	if on == nil {
		on = c.Pool(table)
	}
	if c.server.Galera {
		return guarded{c.server, on}
	}
	return on
}

type guarded struct {
	server sqltx.Server
	on     Querier
}

func (g guarded) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	rows, err := g.on.QueryContext(ctx, g.server.Guard(g.on, query), args...)
	return rows, sqltx.Translate(err)
}

// Close releases the prepared statements, and leaves the pool open.
func (c *Catalog) Close() error {
	errs := []error{c.unions.close()}
	for _, plan := range c.plans {
		for _, part := range plan.parts {
			errs = append(errs, part.statements.close())
		}
	}
	return errors.Join(errs...)
}

// Querier is a pool or a transaction.
type Querier = sqltx.Querier

// TransactionOf returns the transaction that db is in, or nil. It passes over
// GORM's statement cache, which would keep every distinct query for good.
func TransactionOf(db *gorm.DB) Querier {
	if !sqltx.InTransaction(db) {
		return nil
	}
	return sqltx.Unprepared(db.Statement.ConnPool)
}

func (c *Catalog) needsAutocommit(via Via) bool { return via.Tx == nil && c.Dialect == dialect.MySQL }

// run sends a part's query, with the revision's token if that is asked for.
func (c *Catalog) run(ctx context.Context, via Via, part *part, ids []string, withToken bool) (*sql.Rows, error) {
	list, shape := part.asked.list(ids, c.reusable(via) || c.Dialect == dialect.SQLite)
	table, kept := part.levels[0].Table, &part.statements
	key := c.variantOf(via, table)
	if key.shape, key.rows = shape, via.Rows; shape == noShape {
		kept = nil
	}
	text := func() string {
		columns, from, suffix := part.columns, part.from, ""
		if withToken {
			token, join := c.tokenSQL(key)
			columns, from = columns+", "+token, from+join
		}
		if c.needsAutocommit(via) {
			columns += ", " + sqltx.AutocommitColumn
		}
		if via.Rows {
			columns += ", t0.*"
		}
		if c.Dialect == dialect.MySQL { // a plain read would see the snapshot, not the rows just locked
			suffix = c.Dialect.Locking(min(via.Lock, dialect.Shared))
		}
		return c.Dialect.Bind(columns + from + part.where + list.SQL + suffix)
	}
	return c.send(ctx, via, table, kept, key, text, list.Args)
}

// reusable reports whether statements are kept prepared.
func (c *Catalog) reusable(via Via) bool {
	return via.Tx == nil && c.Dialect == dialect.MySQL && !c.options.NoPreparedStatements
}

func (c *Catalog) variantOf(via Via, table string) (v variant) {
	if via.Tx == nil {
		v.pool, v.wary = c.Pool(table), c.Wary()
		v.elsewhere = c.revision != "" && sqltx.Routed(c.db) && !sqltx.IsSource(c.db, v.pool)
	}
	return v
}

// send runs a query, and keeps its statement if there is a set to keep it in.
func (c *Catalog) send(ctx context.Context, via Via, table string, kept *statements, key variant, text func() string, args []any) (*sql.Rows, error) {
	switch {
	case via.Tx != nil:
		return c.Reader(via, table).QueryContext(ctx, text(), args...)
	case kept != nil && c.reusable(via):
		return kept.query(ctx, key, func() string { return c.server.Guard(key.pool, text()) }, args)
	default:
		return key.pool.QueryContext(ctx, c.server.Guard(key.pool, text()), args...)
	}
}

// tokenSQL returns the column of the revision's token, and the join that it needs.
func (c *Catalog) tokenSQL(v variant) (column, join string) {
	switch {
	case v.elsewhere:
		column = "0"
	case c.Dialect == dialect.MySQL: // which reads a joined constant row sooner than it runs a subquery
		column, join = "r.token", " LEFT JOIN "+c.revision+" r ON r.id = 1"
	default:
		column = "(SELECT token FROM " + c.revision + " WHERE id = 1)"
	}
	if v.wary {
		column = fmt.Sprintf("CASE WHEN %s THEN %d ELSE %s END", c.server.Unreliable(), Unreliable, column)
	}
	return column, join
}
