// Package plainsql opens Sekisho on a *sql.DB, for a service without GORM, and joins its transactions.
// For a list, [sekisho.Operation.SQL] gives the filter as text.
//
// With sqlx, pass db.DB and tx.Tx. The package links GORM, but no driver. It is tested with
// go-sql-driver/mysql, pgx, lib/pq and glebarez/go-sqlite.
//
// # Loading rows
//
// [sekisho.Operation.Into] and a route's Load take the structs of sqlx and sqlc.
//
//   - A field gets the column in its db tag. With no tag, it gets the column of its own name,
//     ignoring case and underscores. If there is no such column, the field stays zero.
//   - The struct Task belongs to the table tasks. For any other table, give it a method TableName() string.
//   - A field that is not a single value, such as a []string, is an error. Tag it gorm:"-" to leave it out.
//   - On MySQL, open the pool with parseTime=true. Without it a time cannot be loaded, and
//     a route's WholeRecord sees every time as changed.
package plainsql

import (
	"context"
	"database/sql"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// New is [sekisho.New] on a pool. It asks the server whether it is SQLite, MySQL, MariaDB or
// PostgreSQL. It never closes db.
//
// A column without a time zone, such as PostgreSQL's timestamp, is read in the zone of config.Now,
// or else in the local zone. If you write such columns in UTC, have config.Now return UTC.
func New(ctx context.Context, db *sql.DB, config sekisho.Config) (*sekisho.Authorizer, error) {
	handle, err := wrap(ctx, db, config.Now)
	if err != nil {
		return nil, err
	}
	return sekisho.New(ctx, handle, config)
}

// NewAdapter is [adapter.New] on a pool. You need it only to set an option, for Config.Adapter.
func NewAdapter(ctx context.Context, db *sql.DB, config adapter.Config) (*adapter.Adapter, error) {
	handle, err := wrap(ctx, db, nil)
	if err != nil {
		return nil, err
	}
	return adapter.New(ctx, handle, config)
}

// In returns an authorizer whose checks and filters see the uncommitted rows of tx, and
// whose changes commit or roll back with it. It takes no other connection.
func In(authz *sekisho.Authorizer, tx *sql.Tx) *sekisho.Authorizer {
	return authz.In(joined(authz, tx))
}

// Locking is like [In], but each check also locks its targets (for update) and their ancestors
// (for share). None of them can move or be deleted before tx ends. A route's Recheck takes this authorizer too.
func Locking(authz *sekisho.Authorizer, tx *sql.Tx) *sekisho.Authorizer {
	return authz.Locking(joined(authz, tx))
}

// Transaction runs fn in a transaction, with the authorizer from [Locking].
// It commits if fn returns nil, and runs fn again after a deadlock or a serialization failure.
func Transaction(ctx context.Context, authz *sekisho.Authorizer, fn func(tx *sql.Tx, authz *sekisho.Authorizer) error) error {
	return authz.Transaction(ctx, func(handle *gorm.DB, locking *sekisho.Authorizer) error {
		tx, ok := schema.TransactionOf(handle).(*sql.Tx)
		if !ok {
			return fault.Misuse("the authorizer's pool does not begin a *sql.Tx; open it with plainsql.New")
		}
		return fn(tx, locking)
	})
}

// joined returns the authorizer's own handle, bound to tx. For no tx it is nil, which the authorizer reports.
func joined(authz *sekisho.Authorizer, tx *sql.Tx) *gorm.DB {
	if tx == nil {
		return nil
	}
	handle := check.Of(authz).DB().Session(&gorm.Session{NewDB: true, Initialized: true})
	handle.Statement.ConnPool = tx
	return handle.Session(&gorm.Session{NewDB: true})
}
