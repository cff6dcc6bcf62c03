package schema

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/sqltx"
)

func (c *Catalog) connect(db *gorm.DB) (err error) {
	var supported bool
	if c.Dialect, supported = dialect.Named(db.Name()); !supported {
		return fault.Misuse("the database %q is not supported; use SQLite, MySQL, MariaDB or PostgreSQL", c.Dialect)
	}
	if TransactionOf(db) != nil {
		return fault.Misuse("the database handle is a transaction; pass the pool, and bind the transaction to each check")
	}
	if c.pool, err = db.DB(); err != nil {
		return fault.Misuse("the database handle has no pool: %w", err)
	}
	return nil
}

// SelectTokenFrom makes each resolution on the pool also read the revision's token. It is for start-up.
func (c *Catalog) SelectTokenFrom(revisionTable string) { c.revision = revisionTable }

// Pool returns the connections that resolutions use.
func (c *Catalog) Pool() *sql.DB { return c.pool }

// Close releases the prepared statements, and leaves the pool open.
func (c *Catalog) Close() error {
	var errs []error
	for _, plan := range c.plans {
		for _, part := range plan.parts {
			errs = append(errs, part.statements.close())
		}
	}
	return errors.Join(errs...)
}

// Querier is a pool or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// TransactionOf returns the transaction that db is in, or nil. It passes over
// GORM's statement cache, which would keep every distinct query for good.
func TransactionOf(db *gorm.DB) Querier {
	if !sqltx.InTransaction(db) {
		return nil
	}
	return sqltx.Unprepared(db.Statement.ConnPool)
}

// run sends a part's query, with the revision's token if that is asked for.
func (c *Catalog) run(ctx context.Context, via Via, part *part, ids []string, withToken bool) (*sql.Rows, error) {
	reusable := via.Tx == nil && c.Dialect == dialect.MySQL && !c.options.NoPreparedStatements
	list := listOf(c.Dialect, part.levels[0].KeyType, ids, reusable || c.Dialect == dialect.SQLite)
	args := list.args
	if len(part.args) > 0 {
		args = slices.Concat(part.args, list.args)
	}
	text := func() string {
		columns, from, suffix := part.columns, part.from, ""
		switch {
		case withToken && c.Dialect == dialect.MySQL: // which reads a joined constant row sooner than it runs a subquery
			columns, from = columns+", r.token", from+" LEFT JOIN "+c.revision+" r ON r.id = 1"
		case withToken:
			columns += ", (SELECT token FROM " + c.revision + " WHERE id = 1)"
		}
		if c.Dialect == dialect.MySQL { // a plain read would see the snapshot, not the rows just locked
			suffix = c.Dialect.Locking(min(via.Lock, dialect.Shared))
		}
		return c.Dialect.Bind(columns + from + part.where + list.test + suffix)
	}

	switch {
	case via.Tx != nil:
		return via.Tx.QueryContext(ctx, text(), args...)
	case reusable && list.shape != noShape:
		return part.statements.query(ctx, c.pool, list.shape, text, args)
	default:
		return c.pool.QueryContext(ctx, text(), args...)
	}
}
