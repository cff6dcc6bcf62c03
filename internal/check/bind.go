package check

import (
	"database/sql"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// In returns a checker that works through tx. Where tx is no transaction, it
// works on the pool, but cannot lock.
func (c *Checker) In(tx *gorm.DB, lock dialect.Lock) *Checker {
	bound := &Checker{instance: c.instance}
	switch {
	case tx == nil:
		bound.err = fault.Misuse("the transaction is nil")
	case tx.Error != nil:
		bound.err = fault.Unavailable("joining the transaction", tx.Error)
	case sqltx.InTransaction(tx):
		bound.tx = tx
		bound.err = bound.join(tx, tx, lock)
	case lock != dialect.Unlocked:
		bound.err = fault.Misuse("a locking check needs a transaction, and this handle is not in one")
	}
	return bound
}

// join sends reads through the transaction or connection that db holds, as far as
// they are current there. The handle clean is db without its statement.
func (c *Checker) join(db, clean *gorm.DB, lock dialect.Lock) (err error) {
	origin := sqltx.Origin(db)
	ours := sqltx.IsSource(c.db, origin)
	if !ours && sqltx.AsksForReplica(db) {
		if lock != dialect.Unlocked {
			return fault.Misuse("a locking check needs a transaction on the primary, and this one is on a replica")
		}
		return nil // it has written nothing, so the primary knows all that it does
	}
	c.via = schema.Via{Tx: sqltx.Unprepared(db.Statement.ConnPool), Lock: lock}
	// Only a statement outside a transaction can wait for a Galera node to catch up.
	lagging := c.catalog.Server().Galera && sqltx.InTransaction(db)
	c.policyFirst = lagging
	switch {
	case !c.together:
	case !ours:
		c.view = c.policy.Beside(clean, nil)
	case lagging:
		var spare *gorm.DB
		if spare, err = c.spares.Beside(c.db, origin); err == nil {
			c.view = c.policy.Beside(clean, spare)
		}
	default:
		c.view = c.policy.In(clean)
	}
	return err
}

// underLock returns a checker for a transaction that holds the revision's lock, and so cannot commit if it is behind.
func (c *Checker) underLock(tx *gorm.DB) *Checker {
	return &Checker{instance: c.instance, tx: tx, via: schema.Via{Tx: schema.TransactionOf(tx)}, view: c.policy.In(tx)}
}

// beside returns a checker that needs no connection of db's pool but the one that db holds, which may be the last.
func (c *Checker) beside(db *gorm.DB) *Checker {
	if c.err != nil {
		return c
	}
	tx := schema.TransactionOf(db)
	_, pinned := sqltx.Unprepared(db.Statement.ConnPool).(*sql.Conn)
	if tx == c.via.Tx && !pinned || tx == nil && c.tx != nil {
		return c
	}
	bound := &Checker{instance: c.instance}
	clean := db.Session(&gorm.Session{NewDB: true, Initialized: true})
	if tx != nil {
		bound.tx = clean
	}
	if bound.err = fault.Unavailable("joining the transaction", db.Error); bound.err == nil && (tx != nil || pinned) {
		bound.err = bound.join(db, clean, dialect.Unlocked)
	}
	return bound
}

func (c *Checker) querier(kind *schema.Kind) schema.Querier {
	return c.catalog.Reader(c.via, kind.Table)
}
