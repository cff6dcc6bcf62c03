package fill

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
)

// Replayer turns a driver's values back into sql.Rows. Only those can
// convert a value for a field exactly as a query of GORM's own would.
type Replayer struct{ pool *sql.DB }

// NewReplayer returns a replayer, which must be closed.
func NewReplayer() *Replayer {
	const idle = 64 // they are empty structs, and only save the pool's bookkeeping
	pool := sql.OpenDB(echo{})
	pool.SetMaxIdleConns(idle)
	return &Replayer{pool}
}

// Close ends the pool's goroutine.
func (r *Replayer) Close() error { return r.pool.Close() }

func (r *Replayer) replay(columns []string, rows [][]any) (*sql.Rows, error) {
	return r.pool.QueryContext(context.Background(), "", &recording{columns, rows})
}

// echo is a driver, and its connection. The result of a query is its one argument.
type echo struct{}

func (e echo) Connect(context.Context) (driver.Conn, error) { return e, nil }
func (e echo) Open(string) (driver.Conn, error)             { return e, nil }
func (e echo) Driver() driver.Driver                        { return e }
func (echo) Close() error                                   { return nil }
func (echo) Prepare(string) (driver.Stmt, error)            { return nil, errors.ErrUnsupported }
func (echo) Begin() (driver.Tx, error)                      { return nil, errors.ErrUnsupported }
func (echo) CheckNamedValue(*driver.NamedValue) error       { return nil }

func (echo) QueryContext(_ context.Context, _ string, args []driver.NamedValue) (driver.Rows, error) {
	return args[0].Value.(*recording), nil
}

type recording struct {
	columns []string
	rows    [][]any
}

func (r *recording) Columns() []string { return r.columns }
func (r *recording) Close() error      { return nil }

func (r *recording) Next(dest []driver.Value) error {
	if len(r.rows) == 0 {
		return io.EOF
	}
	for i, value := range r.rows[0] {
		dest[i] = value
	}
	r.rows = r.rows[1:]
	return nil
}
