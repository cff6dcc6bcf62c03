// Package adapter keeps policy rows in SQL: in gorm-adapter's casbin_rule table,
// on SQLite, MySQL, MariaDB or PostgreSQL.
//
// Every change is one transaction that writes its rows, makes a new revision and
// appends to the history. Edits by other programs are found by comparison, and
// become revisions too. An Adapter is also a Casbin persist.Adapter.
package adapter

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// Besides these, a bad row matches sekisho.ErrInvalid, and a failure of the database sekisho.ErrUnavailable.
var (
	// ErrConflict means that the policy is no longer what a change expected.
	ErrConflict = errors.New("the policy has changed")
	// ErrReload means that history cannot lead from a revision to the current one: call Load.
	ErrReload = errors.New("the policy must be loaded whole")
	// ErrCommitUnknown means that no answer came to a commit. The change is whole or absent, and safe to repeat.
	ErrCommitUnknown = sqltx.ErrCommitUnknown
	// ErrFormat means that the tables are missing, damaged or of a newer release.
	ErrFormat = errors.New("the policy tables cannot be used")
)

// Config holds an Adapter's settings. The zero value is ready to use.
type Config struct {
	// Table is the policy table, as name or schema.name; casbin_rule by default.
	// GORM's naming strategy has no effect on it. Each table has its own revisions and history.
	Table string
	// SkipDDL makes a missing table an error, for teams that run DDL through their own migrations.
	SkipDDL bool
	// ConfirmAfter is the pause before the second look that confirms a mass
	// deletion by another program; 2 seconds by default.
	ConfirmAfter time.Duration
	// Logger is told of the rows that LoadPolicy skips; slog.Default() by default.
	Logger *slog.Logger
}

// Adapter reads and changes one policy. It is safe for concurrent use, starts
// no goroutines and needs no closing.
type Adapter struct {
	db           *gorm.DB
	tables       *tables
	server       sqltx.Server
	confirmAfter time.Duration
	logger       *slog.Logger
	own          *ownSchedule
	// unwritable says why changes are refused, if they are.
	unwritable error
}

// Revision names one state of the policy.
type Revision struct {
	// Number rises by one with each change.
	Number int64
	// Token is random and never 0. A number can come round again after a
	// rollback or a restore; one token always means one set of rows.
	Token int64
}

// New opens the policy in db, and creates whichever tables are missing.
// It never alters a table that exists, and never closes db. A pool on SQLite's
// ":memory:" is limited to one connection, since any other would be empty.
func New(ctx context.Context, db *gorm.DB, config Config) (*Adapter, error) {
	if db == nil || db.Config == nil || db.Dialector == nil {
		return nil, fault.Misuse("the adapter needs an open database")
	}
	if config.ConfirmAfter < 0 {
		return nil, fault.Misuse("ConfirmAfter is negative")
	}
	tables, err := nameTables(db.Name(), config.Table)
	if err != nil {
		return nil, err
	}
	a := &Adapter{
		db:           db,
		tables:       tables,
		confirmAfter: cmp.Or(config.ConfirmAfter, 2*time.Second),
		logger:       cmp.Or(config.Logger, slog.Default()),
		own:          new(ownSchedule),
	}
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	if a.server, err = sqltx.Probe(c.ctx, tables.dialect, c.pool); err != nil {
		return nil, err
	}
	if err := a.setUp(hostctx.Detach(ctx), config.SkipDDL); err != nil {
		return nil, err
	}
	return a, nil
}

// In returns an Adapter whose calls all go through the transaction tx, and take
// no other connection. Its changes commit or roll back with tx, and other writers
// wait until then. A change that fails leaves nothing behind in tx.
func (a *Adapter) In(tx *gorm.DB) *Adapter {
	joined := *a
	joined.db = tx
	return &joined
}

// DB returns the database or transaction that was given to New or In.
func (a *Adapter) DB() *gorm.DB { return a.db }

// Table returns the policy table's name, with its schema if Config.Table gave one.
func (a *Adapter) Table() string { return strings.TrimPrefix(a.tables.schema+"."+a.tables.base, ".") }

// Revision reads the current revision from the primary, in one query.
// A PostgreSQL standby cannot know it, and gives an error.
func (a *Adapter) Revision(ctx context.Context) (Revision, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return Revision{}, err
	}
	s, err := c.current()
	return s.Revision, err
}

// RevisionTable returns the quoted name of the table whose row with id 1 has the current revision's
// token. A query that also selects that column learns of a change at no extra round trip.
func (a *Adapter) RevisionTable() string { return a.tables.revision }
