package adapter

import (
	"database/sql"
	"database/sql/driver"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// confineMemory holds a pool on SQLite's ":memory:" to the one connection that
// has the tables. Any other would be an empty database, and the authorizer's work
// in the background would make even a program with one goroutine open another.
func (a *Adapter) confineMemory(c conn) error {
	pool, ok := c.pool.(*sql.DB)
	if !ok || c.dialect != dialect.SQLite || pool.Stats().MaxOpenConnections == 1 {
		return nil
	}
	var file string
	if err := c.one("SELECT file FROM pragma_database_list WHERE name = 'main'", nil, &file); err != nil || file != "" {
		return err
	}
	// Connections can also share their memory, which only a second one can tell.
	first, err := pool.Conn(c.ctx)
	if err != nil {
		return c.failed(err)
	}
	defer first.Close()
	second, err := pool.Conn(c.ctx)
	if err != nil {
		return c.failed(err)
	}
	defer second.Close()
	c.pool = second
	shared, err := c.exists(c.prefix + "revision")
	if shared {
		return nil
	}
	_ = second.Raw(func(any) error { return driver.ErrBadConn }) // drops it from the pool
	if err != nil {
		return err
	}
	pool.SetMaxOpenConns(1)
	a.logger.Info("sekisho: each connection to this in-memory database would be empty, so its pool is now limited to one")
	return nil
}
