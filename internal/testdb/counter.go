package testdb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"sync/atomic"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

// Counter counts what reaches a database/sql driver, whichever layer sent it.
type Counter struct {
	queries, prepared atomic.Int64
	before            func(statement string)
}

// Queries is the number of statements run since the last Reset. Beginning and ending a transaction do not count.
func (c *Counter) Queries() int { return int(c.queries.Load()) }

// Prepared is the number of prepared statements open now, over all connections.
func (c *Counter) Prepared() int { return int(c.prepared.Load()) }

// Reset sets Queries to zero.
func (c *Counter) Reset() { c.queries.Store(0) }

// ran counts a statement, unless the driver asked for it to be prepared and sent again.
func (c *Counter) ran(err error) {
	if !errors.Is(err, driver.ErrSkip) {
		c.queries.Add(1)
	}
}

// Counted is Open with a Counter.
func Counted(t testing.TB, url string) (*gorm.DB, *Counter) {
	t.Helper()
	counter := &Counter{before: func(string) {}}
	return openCounted(t, url, counter), counter
}

// Watched is Open with a function that is called before each statement is sent.
func Watched(t testing.TB, url string, before func(statement string)) *gorm.DB {
	t.Helper()
	return openCounted(t, url, &Counter{before: before})
}

func openCounted(t testing.TB, url string, counter *Counter) *gorm.DB {
	t.Helper()
	source, err := dburl.Parse(url)
	if err != nil {
		t.Fatal(err)
	}
	plain, err := sql.Open(source.Driver, source.DSN)
	if err != nil {
		t.Fatal(err)
	}
	defer plain.Close()
	pool := sql.OpenDB(connector{plain.Driver(), source.DSN, counter})
	t.Cleanup(func() { _ = pool.Close() })
	db, err := source.Wrap(pool)
	if err != nil {
		t.Fatal(err)
	}
	counter.Reset()
	return db
}

type connector struct {
	driver  driver.Driver
	dsn     string
	counter *Counter
}

func (c connector) Driver() driver.Driver { return c.driver }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	conn, err := c.driver.Open(c.dsn)
	if err != nil {
		return nil, err
	}
	return countedConn{conn.(fullConn), c.counter}, nil
}

// fullConn and fullStmt are what all three drivers implement.
type (
	fullConn interface {
		driver.Conn
		driver.ConnBeginTx
		driver.ConnPrepareContext
		driver.ExecerContext
		driver.QueryerContext
		driver.Pinger
	}
	fullStmt interface {
		driver.Stmt
		driver.StmtExecContext
		driver.StmtQueryContext
	}
)

type countedConn struct {
	fullConn
	counter *Counter
}

func (c countedConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	c.counter.before(query)
	result, err := c.fullConn.ExecContext(ctx, query, args)
	c.counter.ran(err)
	return result, err
}

func (c countedConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	c.counter.before(query)
	rows, err := c.fullConn.QueryContext(ctx, query, args)
	c.counter.ran(err)
	return rows, err
}

func (c countedConn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	stmt, err := c.fullConn.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	c.counter.prepared.Add(1)
	return countedStmt{stmt.(fullStmt), c.counter}, nil
}

func (c countedConn) CheckNamedValue(value *driver.NamedValue) error {
	if checker, ok := c.fullConn.(driver.NamedValueChecker); ok {
		return checker.CheckNamedValue(value)
	}
	return driver.ErrSkip
}

func (c countedConn) ResetSession(ctx context.Context) error {
	if resetter, ok := c.fullConn.(driver.SessionResetter); ok {
		return resetter.ResetSession(ctx)
	}
	return nil
}

func (c countedConn) IsValid() bool {
	validator, ok := c.fullConn.(driver.Validator)
	return !ok || validator.IsValid()
}

type countedStmt struct {
	fullStmt
	counter *Counter
}

func (s countedStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	s.counter.queries.Add(1)
	return s.fullStmt.ExecContext(ctx, args)
}

func (s countedStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	s.counter.queries.Add(1)
	return s.fullStmt.QueryContext(ctx, args)
}

func (s countedStmt) Close() error {
	s.counter.prepared.Add(-1)
	return s.fullStmt.Close()
}
