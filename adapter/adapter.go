// Package adapter keeps policy rows in SQL: in gorm-adapter's casbin_rule table,
// on SQLite, MySQL, MariaDB or PostgreSQL. sekisho.New opens an Adapter for you.
// To set an option, call [New] yourself and pass the result as sekisho.Config.Adapter.
//
// Every change is one transaction that writes its rows, makes a new revision and
// appends to the history. Edits by other programs become revisions too: see
// [Adapter.Compare]. [DDL] describes the stored format.
//
// An Adapter is also a persist.Adapter, BatchAdapter and UpdatableAdapter for a
// casbin/v2 enforcer. Each of the enforcer's writes is a revision with the author
// "casbin", which Sekisho's instances see at once. The enforcer sees the changes
// of others only when it calls LoadPolicy.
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
	// It is exported for Sekisho's own packages; programs do not need it.
	ErrReload = errors.New("the policy must be loaded whole")
	// ErrCommitUnknown means that no answer came to a commit. The change is whole or absent, and safe to repeat.
	ErrCommitUnknown = sqltx.ErrCommitUnknown
	// ErrFormat means that the tables are missing, damaged or of a newer release.
	ErrFormat = errors.New("the policy tables cannot be used")
)

// Config holds an Adapter's settings. The zero value is ready to use.
type Config struct {
	// Table is the policy table, as name or schema.name; casbin_rule by default. The name has
	// at most 38 letters, digits, "_" and "-". GORM's naming strategy has no effect on it.
	// Each table has its own revisions and history.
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
//
// Its SQL goes straight to the connection pool, so GORM's callbacks, logger and
// statement cache do not see it. Under dbresolver it reads the primary.
// It leaves no state in a session, so it works behind a pooler.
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
// On MySQL, New refuses a pool without autocommit, whose reads could miss a revoke.
//
// # A table that another program made
//
// The table needs an integer id and the columns ptype and v0 to v5. Other columns
// are ignored, and must be nullable or have defaults.
//
//   - NULL and the empty string are the same.
//   - A repeated row counts once, at its lowest ID. Removing it removes every copy.
//   - A bad row is loaded with its ID, and can be removed.
//   - Names compare exactly under any collation. If a unique index takes "Alice"
//     for "alice", adding one beside the other is an error.
//   - A value that the table would cut or recode is refused.
//   - Without the indexes of [DDL] on v1 and v2, removing all rows of a role or a
//     domain scans the table.
//   - A MyISAM table can be read. Changes are refused until you convert it to InnoDB.
//
// # Schemas
//
// New settles once which schema holds the tables. On MySQL that is the connection's
// database, and on SQLite it is main. On PostgreSQL it is the first schema in the
// search path that has the policy table, or else the current schema.
// A later SET search_path or USE does not move the policy. In a transaction that has
// turned to a schema with another policy table, checks and changes are errors.
//
// # Upgrading from the first release
//
// That release could mix up the schemas of a PostgreSQL search path. If your path
// has several, stop every old instance before you start a new one. New then deals
// with what it finds, and changes no policy table:
//
//   - If acme.casbin_rule and public.casbin_rule share public's sekisho_ tables, acme
//     gets its own, with its rows as revision 1. The history stays with public.
//     There, acme's rows leave the record as one outside edit. Do not undo that edit.
//   - If the sekisho_ tables are in a schema with no policy table, the policy goes on
//     using them, and logs a warning. To end the warning, stop the instances and move the
//     five tables with ALTER TABLE ... SET SCHEMA.
//   - Such tables could be another policy's. So they are used only if two of three
//     things hold: they are on the search path; no other schema has a policy table of
//     that name; the policy table has every row that they record.
//   - If there are also sekisho_ tables beside the policy table, those are used.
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
// no other connection. Its changes commit or roll back with tx. A change that fails
// is undone to a savepoint, and tx carries on. If even that fails, tx is rolled back.
// After a deadlock, the caller must retry tx.
//
// Reading locks nothing. From its first change until it ends, tx holds up every other
// writer of the policy, so keep it short. On MySQL and MariaDB a dry run or a refused
// change does so too, and also locks the part of the policy table that it searched.
//
// The policy may have changed since the snapshot of a REPEATABLE READ transaction.
// MariaDB then applies a change to the latest revision, and PostgreSQL reports a
// serialization failure.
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
//
// It is exported for Sekisho's own packages; programs do not need it.
func (a *Adapter) RevisionTable() string { return a.tables.revision }
