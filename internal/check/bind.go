package check

import (
	"database/sql"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
	"github.com/sekisho-go/sekisho/internal/sqltx"
)

// In returns a checker that works through tx. Where tx is no transaction, it
// works on the pool, but cannot lock.
func (c *Checker) In(tx *gorm.DB, lock dialect.Lock) *Checker {
	bound := &Checker{instance: c.instance}
	if tx == nil {
		bound.err = fault.Misuse("the transaction is nil")
		return bound
	}
	querier := schema.TransactionOf(tx)
	switch {
	case tx.Error != nil:
		bound.err = fault.Unavailable("joining the transaction", tx.Error)
	case querier != nil:
		bound.tx, bound.via = tx, schema.Via{Tx: querier, Lock: lock}
		if c.together {
			bound.view = c.policy.In(tx)
		}
	case lock != dialect.Unlocked:
		bound.err = fault.Misuse("a locking check needs a transaction, and this handle is not in one")
	}
	return bound
}

// beside returns a checker that needs no connection but the one that db holds, which may be the pool's last.
func (c *Checker) beside(db *gorm.DB) *Checker {
	if c.err != nil {
		return c
	}
	tx := schema.TransactionOf(db)
	conn, pinned := sqltx.Unprepared(db.Statement.ConnPool).(*sql.Conn)
	if tx == c.via.Tx && !pinned || tx == nil && c.tx != nil {
		return c
	}
	db = db.Session(&gorm.Session{NewDB: true, Initialized: true})
	bound := c.In(db, dialect.Unlocked)
	if pinned {
		bound.via.Tx = conn
		if c.together {
			bound.view = c.policy.In(db)
		}
	}
	return bound
}

func (c *Checker) querier() schema.Querier {
	if c.via.Tx != nil {
		return c.via.Tx
	}
	return c.catalog.Pool()
}
