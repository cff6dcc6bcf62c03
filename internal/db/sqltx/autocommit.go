package sqltx

import (
	"context"
	"database/sql"
	"errors"

	"github.com/go-sql-driver/mysql"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Without autocommit, a MySQL connection's first read begins a transaction that nothing ends.
// Back in the pool, it would answer every later check from that one snapshot.
var errNoAutocommit = errors.New("a connection of the pool has autocommit off, so it would go on reading old rows: " +
	"add autocommit=1 to the DSN, and begin transactions with Begin or Transaction")

// AutocommitColumn is for a MySQL query outside a transaction to select, and to scan into Autocommit.
const AutocommitColumn = "@@autocommit"

// Autocommit fails the scan of a row that a connection without autocommit has read.
type Autocommit struct{}

// Scan implements sql.Scanner.
func (Autocommit) Scan(source any) error {
	if source == int64(1) {
		return nil
	}
	var on sql.NullBool
	if err := on.Scan(source); err != nil || on.Bool {
		return err
	}
	return errNoAutocommit
}

// CheckAutocommit tries one connection of a MySQL pool. It reads no table, and so leaves no transaction open.
func CheckAutocommit(ctx context.Context, pool gorm.ConnPool) error {
	var on bool
	err := pool.QueryRowContext(ctx, "SELECT "+AutocommitColumn).Scan(&on)
	if err == nil && !on {
		err = errNoAutocommit
	}
	return fault.Unavailable("checking the connection", err)
}

// BlameAutocommit names the cause if MySQL could not begin a transaction because the connection was in one.
func BlameAutocommit(err error) error {
	const inProgress = 1568
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok && e.Number == inProgress {
		return errors.Join(errNoAutocommit, err)
	}
	return err
}
