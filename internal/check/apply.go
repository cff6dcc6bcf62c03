package check

import (
	"context"
	"database/sql"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Guard judges a change under the revision's lock, and may run again on a retry.
// It must resolve through locked, which takes no second connection.
type Guard func(ctx context.Context, locked *Checker, before, after *index.Index, effect adapter.Entry) error

// Apply makes a change whose added rows fit the model. Only ctx bounds its time,
// since a change may be of any size. The guard may be nil.
func (c *Checker) Apply(ctx context.Context, change adapter.Change, guard Guard) (adapter.Entry, error) {
	ctx = hostctx.Detach(ctx)
	if err := c.usable(); err != nil {
		return adapter.Entry{}, err
	}
	if c.tx != nil && c.view == nil {
		return adapter.Entry{}, fault.Unsupported("a change cannot join this transaction: the policy is on another connection pool")
	}
	for _, row := range change.Add {
		if err := c.Model().CheckNew(row); err != nil {
			return adapter.Entry{}, phrase.New("cannot add %s: %w", row, err)
		}
	}
	change.Check = func(tx *gorm.DB, effect adapter.Entry) error {
		if err := c.checkRemovals(change.Remove, effect); err != nil || guard == nil {
			return err
		}
		return c.runGuard(ctx, tx, effect, guard)
	}
	entry, err := c.Adapter().Apply(ctx, change)
	if err == nil && c.tx == nil && !change.DryRun {
		c.policy.Committed(entry)
	}
	return entry, err
}

// checkRemovals lets a bad row go if it is stored. Otherwise it is a mistake, and
// to report success would let the caller believe that something was revoked.
func (c *Checker) checkRemovals(rows []adapter.Row, effect adapter.Entry) error {
	var removed map[adapter.Row]bool
	for _, row := range rows {
		err := c.Model().CheckRow(row)
		if err == nil {
			continue
		}
		if removed == nil {
			removed = make(map[adapter.Row]bool, len(effect.Removed))
			for _, stored := range effect.Removed {
				removed[stored.Row] = true
			}
		}
		if !removed[row] {
			return phrase.New("cannot remove %s: %w", row, err)
		}
	}
	return nil
}

func (c *Checker) runGuard(ctx context.Context, tx *gorm.DB, effect adapter.Entry, guard Guard) error {
	before, err := c.policy.In(tx).Locked(ctx, effect.Previous)
	if err != nil {
		return err
	}
	locked := c
	if c.together {
		locked = c.underLock(tx)
	}
	rows := c.atNow(before).Index
	return guard(ctx, locked, rows, rows.Apply(effect.Removed, effect.Added), effect)
}

// Transaction runs fn in a transaction, with a checker that locks, and again after a deadlock.
func (c *Checker) Transaction(ctx context.Context, fn func(tx *gorm.DB, locking *Checker) error) error {
	ctx = hostctx.Detach(ctx)
	if err := c.usable(); err != nil {
		return err
	}
	body := func(tx *gorm.DB) error { return fn(tx, c.In(tx, dialect.Exclusive)) }
	if c.tx != nil { // a savepoint; only the outermost transaction can be retried
		return sqltx.Nested(ctx, c.tx, body)
	}
	if c.config.Live.AllowStale > 0 {
		defer c.policy.Expire()
	}
	return c.catalog.Server().Run(ctx, c.db, sql.TxOptions{}, body)
}
