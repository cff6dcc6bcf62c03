// Package sqltx finds the primary database, and makes reads on it current. It runs transactions
// there, retries those that lost a race, and says when the outcome of a commit is unknown.
package sqltx

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"

	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// ErrCommitUnknown means that the commit was sent and no answer came: the
// transaction is whole or absent, and only reading the database tells which.
var ErrCommitUnknown = errors.New("the outcome of the commit is unknown")

// Primary returns a reusable session on db, free of its conditions, that never reads a replica.
func Primary(ctx context.Context, db *gorm.DB) *gorm.DB {
	return db.Session(&gorm.Session{NewDB: true, Context: ctx}).Clauses(dbresolver.Write).Session(&gorm.Session{})
}

// InTransaction reports whether db is bound to a transaction.
func InTransaction(db *gorm.DB) bool {
	_, ok := db.Statement.ConnPool.(gorm.TxCommitter)
	return ok
}

// Run commits what fn does, or nothing. After a deadlock or a serialization
// failure it runs fn again in a new transaction. Any other error of fn comes
// back as it is. If db is a transaction already, Run is Nested.
func Run(ctx context.Context, db *gorm.DB, fn func(tx *gorm.DB) error) error {
	return Server{}.Run(ctx, db, sql.TxOptions{}, fn)
}

// Run is the package's Run with options, and with what this server needs to keep a transaction current and whole.
func (s Server) Run(ctx context.Context, db *gorm.DB, options sql.TxOptions, fn func(tx *gorm.DB) error) error {
	if InTransaction(db) {
		return Nested(ctx, db, fn)
	}
	attempts, body := maxAttempts, fn
	if s.Galera {
		attempts, body = galeraAttempts, func(tx *gorm.DB) error { return failIfRolledBack(ctx, tx, fn) }
	}
	err := retry(ctx, attempts, func() error { return s.once(ctx, db, options, body) })
	if Retryable(err) {
		return fault.Unavailable("retrying a transaction", err)
	}
	return err
}

func (s Server) once(ctx context.Context, db *gorm.DB, options sql.TxOptions, fn func(tx *gorm.DB) error) (err error) {
	primary := Primary(ctx, db)
	var pinned *sql.Conn
	pool, _ := Unprepared(primary.Statement.ConnPool).(*sql.DB)
	if s.Galera { // where a whole transaction matters more than a wrapper around the pool
		pool = poolOf(primary.Statement.ConnPool)
		pinned, _ = Unprepared(primary.Statement.ConnPool).(*sql.Conn)
	}
	if pool != nil && (s.Galera || db.Name() == "sqlite") {
		// When SQLite refuses a commit it keeps the transaction open, yet database/sql
		// would hand the connection on. Holding it lets us roll back first.
		if pinned, err = pool.Conn(ctx); err != nil {
			return fault.Unavailable("beginning a transaction", err)
		}
		defer pinned.Close()
		primary.Statement.ConnPool = pinned
	}
	committed := false
	if s.Galera && pinned != nil {
		defer func() { leaveGalera(ctx, pinned, committed) }()
		if err := enterGalera(ctx, pinned); err != nil {
			return fault.Unavailable("beginning a transaction", err)
		}
	}
	tx := primary.Begin(&options)
	if tx.Error != nil {
		return fault.Unavailable("beginning a transaction", tx.Error)
	}
	end, ok := tx.Statement.ConnPool.(gorm.TxCommitter)
	if !ok {
		return fault.Misuse("the connection pool's transactions cannot commit")
	}
	defer func() { _ = end.Rollback() }() // also on a panic; harmless after a commit
	if err := fn(tx.Session(&gorm.Session{NewDB: true})); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return fault.Unavailable("committing", err)
	}
	err = end.Commit()
	if committed = err == nil; !committed && pinned != nil && !s.Galera {
		_, _ = pinned.ExecContext(context.WithoutCancel(ctx), "ROLLBACK")
	}
	if err != nil && !options.ReadOnly && !refused(err) {
		err = fmt.Errorf("%w: %w", ErrCommitUnknown, err)
	}
	return fault.Unavailable("committing", err)
}

// Nested runs fn inside the transaction tx, and undoes fn's work if it fails.
// It never retries: a deadlock ends the whole transaction, which is its owner's to repeat.
func Nested(ctx context.Context, tx *gorm.DB, fn func(tx *gorm.DB) error) (err error) {
	// GORM's own savepoints drop errors on some dialects, and can be switched off.
	pool := Unprepared(tx.Statement.ConnPool)
	name := fmt.Sprintf("sekisho_%x", rand.Uint64())
	if err := execWhole(ctx, pool, "SAVEPOINT "+name); err != nil {
		return fault.Unavailable("setting a savepoint", err)
	}
	kept := false
	defer func() {
		if kept {
			return
		}
		// The undoing must run even when a cancelled context is why fn failed.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), undoTimeout)
		defer cancel()
		if _, undoErr := pool.ExecContext(ctx, "ROLLBACK TO SAVEPOINT "+name); undoErr == nil {
			_, _ = pool.ExecContext(ctx, "RELEASE SAVEPOINT "+name)
		} else if end, ok := pool.(gorm.TxCommitter); ok {
			// Half of fn's work may remain, or the server has ended the transaction and
			// would commit each later statement alone. Its owner must not carry on.
			_ = end.Rollback()
		}
	}()
	if err := fn(tx.Session(&gorm.Session{NewDB: true, Context: ctx})); err != nil {
		return err
	}
	if err := execWhole(ctx, pool, "RELEASE SAVEPOINT "+name); err != nil {
		return fault.Unavailable("releasing a savepoint", err)
	}
	kept = true
	return nil
}

// execWhole does not trust a success after ctx has ended: SQLite's driver reports one for a statement that it skipped.
func execWhole(ctx context.Context, pool gorm.ConnPool, statement string) error {
	if _, err := pool.ExecContext(ctx, statement); err != nil {
		return err
	}
	return ctx.Err()
}

// Unprepared returns the pool or transaction beneath GORM's statement cache,
// which would keep every distinct statement prepared on the server.
func Unprepared(pool gorm.ConnPool) gorm.ConnPool {
	switch p := pool.(type) {
	case *gorm.PreparedStmtTX:
		return Unprepared(p.Tx)
	case *gorm.PreparedStmtDB:
		return Unprepared(p.ConnPool)
	}
	return pool
}
