package sqltx

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// A Galera node differs from a single server in two ways.
//
// It applies other nodes' commits a little after they are acknowledged. With
// wsrep_sync_wait a statement or a BEGIN waits for them, but a statement inside
// a transaction never does.
//
// And when such a commit needs a row that a local transaction has locked, the node
// rolls that transaction back, and reports a deadlock in its next answer. But it
// sends the answer to COM_STMT_PREPARE of a SELECT before that command ends. A
// rollback in between is never reported, and the session is back in autocommit:
// the first half of the transaction is gone, and each later statement commits alone.

const (
	afterCatchingUp = "SET STATEMENT wsrep_sync_wait = 1, wsrep_dirty_reads = 0 FOR "
	// The variable cannot be 2, so the statement fails, before it does anything, once its transaction is gone.
	onlyInTransaction = "SET STATEMENT wsrep_dirty_reads = IF(@@in_transaction, 0, 2) FOR "

	// Writers on different nodes do not queue: one wins, and the rest start again.
	galeraAttempts = 200
	restoreTimeout = 5 * time.Second
)

// rolledBack is the error that the node should have sent, so that a host's own retries know it.
func rolledBack() error {
	return &mysql.MySQLError{Number: deadlock, SQLState: [5]byte([]byte("40001")),
		Message: "the transaction has ended: Galera rolls one back when it conflicts with another node; try restarting transaction"}
}

// Translate turns the failure of a Guard into the deadlock that it stands for.
func Translate(err error) error {
	const wrongValue = 1231
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok && e.Number == wrongValue && strings.Contains(e.Message, "wsrep_dirty_reads") {
		return rolledBack()
	}
	return err
}

// enterGalera readies a session for one transaction. Its BEGIN waits for the cluster,
// and no statement commits alone, not even one of the host's, which has no Guard.
func enterGalera(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, "SET @sekisho_autocommit = @@autocommit, @sekisho_wait = @@wsrep_sync_wait, "+
		"@sekisho_written = WSREP_LAST_WRITTEN_GTID(), autocommit = 0, wsrep_sync_wait = @@wsrep_sync_wait | 1")
	return err
}

// leaveGalera gives the host its session back as it was, or else has the pool drop it.
func leaveGalera(ctx context.Context, conn *sql.Conn, committed bool) {
	ctx, cancel := context.WithTimeout(ctx, restoreTimeout)
	defer cancel()
	var err error
	if !committed { // turning autocommit on would commit whatever is open
		_, err = conn.ExecContext(ctx, "ROLLBACK")
	}
	if err == nil {
		_, err = conn.ExecContext(ctx, "SET autocommit = @sekisho_autocommit, wsrep_sync_wait = @sekisho_wait")
	}
	if err != nil {
		_ = conn.Raw(func(any) error { return driver.ErrBadConn })
	}
}

// failIfRolledBack runs fn, and fails with a deadlock if the node has rolled the
// transaction back meanwhile. Whatever fn concluded from then on is void.
func failIfRolledBack(ctx context.Context, tx *gorm.DB, fn func(tx *gorm.DB) error) error {
	pool := Unprepared(tx.Statement.ConnPool)
	if _, err := pool.ExecContext(ctx, "SAVEPOINT sekisho_whole"); err != nil {
		return fault.Unavailable("setting a savepoint", err)
	}
	err := fn(tx)
	if Retryable(err) {
		return err
	}
	_, released := pool.ExecContext(ctx, "RELEASE SAVEPOINT sekisho_whole")
	switch {
	case errors.Is(released, sql.ErrTxDone) && noSavepoint(err): // Nested has found it first
		return rolledBack()
	case noSavepoint(released):
		// DDL also ends a transaction, but by a commit, and what is committed must not run again.
		var wrote bool
		if released = pool.QueryRowContext(ctx, "SELECT NOT @sekisho_written <=> WSREP_LAST_WRITTEN_GTID()").Scan(&wrote); released == nil && !wrote {
			return rolledBack()
		}
	}
	if err != nil && !Retryable(released) {
		return err
	}
	return fault.Unavailable("releasing a savepoint", released)
}

func noSavepoint(err error) bool {
	e, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && e.Number == 1305
}
