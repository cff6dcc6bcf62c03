package sekisho

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Authorizer holds the policy in memory and keeps it current. Make one for the
// whole program. It is safe for concurrent use.
type Authorizer struct {
	handle
	hooks hooks
}

type handle = check.Handle

// New checks the declarations against one another and against db, creates the
// policy tables if they are missing, and loads the policy. ctx covers only the
// start-up. The error lists every mistake in the declarations, one on each line.
//
// New reads the type of each declared column once. Restart after you change one.
//
// The first call on db registers a GORM callback that finds dropped scopes. As with
// any GORM plugin, make that call before other goroutines run queries on db.
func New(ctx context.Context, db *gorm.DB, config Config) (*Authorizer, error) {
	if db == nil || schema.TransactionOf(db) != nil {
		return nil, fault.Misuse("New needs a database handle that is not in a transaction; see Authorizer.In")
	}
	ctx = hostctx.Detach(ctx)
	listeners := hooks(slices.Clone(config.Hooks))
	if err := listing.CatchDropped(db); err != nil {
		return nil, fault.Misuse("adding a callback to the database handle: %w", err)
	}
	checker, err := check.New(ctx, db, config.resolve(listeners))
	if err != nil {
		return nil, err
	}
	return &Authorizer{check.Hold(checker), listeners}, nil
}

// Close stops the work in the background, and leaves the database open. Later checks fail.
func (a *Authorizer) Close() error { return check.Of(a).Close() }

// Ready returns nil if the instance can decide now: the database answers, and the policy is current.
func (a *Authorizer) Ready(ctx context.Context) error { return check.Of(a).Ready(ctx) }

// Compare looks now for edits that other programs made to the policy table, and puts them in force.
func (a *Authorizer) Compare(ctx context.Context) error { return check.Of(a).Compare(ctx) }

// Adapter returns the policy's store, for its history.
func (a *Authorizer) Adapter() *adapter.Adapter { return check.Of(a).Adapter() }

// Enforce checks a request that is given in strings, as Casbin's Enforce does.
// It uses no operation, so it tests no condition.
//
// The target is "kind:id" or "*". If no kinds are declared, it can be any name.
// For a field that your model's request lacks, pass any name, such as "*".
func (a *Authorizer) Enforce(ctx context.Context, subject, target, object, action string) (bool, error) {
	return a.EnforceAll(ctx, subject, []string{target}, object, action)
}

// EnforceAll is [Authorizer.Enforce] for several targets, which must all be allowed.
// It runs one query for each kind.
func (a *Authorizer) EnforceAll(ctx context.Context, subject string, targets []string, object, action string) (bool, error) {
	return check.Of(a).Enforce(ctx, subject, targets, object, action)
}

// In returns an authorizer whose checks see the uncommitted rows of tx, and whose
// changes commit or roll back with it. It takes no other connection.
func (a *Authorizer) In(tx *gorm.DB) *Authorizer {
	return a.bound(check.Of(a).In(tx, dialect.Unlocked))
}

// Locking is like [Authorizer.In], but each check also locks its targets (for update)
// and their ancestors (for share). None of them can move or be deleted before tx ends.
// The policy is not locked. The rows of table grants are locked only on MySQL and MariaDB.
//
// On PostgreSQL, the account needs the UPDATE right on each of those tables, even for
// a shared lock. Without it, the error is [ErrMisuse] and gives the GRANT to run.
func (a *Authorizer) Locking(tx *gorm.DB) *Authorizer {
	return a.bound(check.Of(a).In(tx, dialect.Exclusive))
}

// Transaction runs fn in a transaction, with the authorizer from [Authorizer.Locking].
// It commits if fn returns nil, and runs fn again after a deadlock or a serialization failure.
func (a *Authorizer) Transaction(ctx context.Context, fn func(tx *gorm.DB, authz *Authorizer) error) error {
	return check.Of(a).Transaction(ctx, func(tx *gorm.DB, locking *check.Checker) error {
		return fn(tx, a.bound(locking))
	})
}

func (a *Authorizer) bound(checker *check.Checker) *Authorizer {
	return &Authorizer{check.Hold(checker), a.hooks}
}
