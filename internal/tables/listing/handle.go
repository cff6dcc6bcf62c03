package listing

import (
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"regexp"
	"strconv"
	"sync/atomic"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltext"
)

// handleName names a guarded handle among the plugins of its own Config.
const handleName = "sekisho:handle"

// Guard is a table, and a filter for every read of it.
type Guard struct {
	Table  string
	Source Source
}

// handle is what the sessions of one guarded *gorm.DB share.
//
// GORM drops a statement's scopes in many places, and dbresolver and Connection replace its
// pool. Only the Config reaches every session, preload, hook and subquery. So a handle has a
// Config of its own, whose callbacks judge each statement and then run the host's.
type handle struct {
	host   *gorm.Config
	scopes map[string][]*scope // by table
	err    error

	// The marks enclose the tables that have a filter, and the filters. They are in the
	// text because that is how GORM hands a subquery on. The outermost statement takes them out.
	marks      sqltext.Marks
	uniqueMark string // in a filter that must not stay prepared
	sourceMark string // in a filter that must not run on a replica
	// building counts the statements whose SQL is being written. While there are none, no statement is a subquery of ours.
	building atomic.Int32
}

func (*handle) Name() string              { return handleName }
func (*handle) Initialize(*gorm.DB) error { return nil }

func handleOf(db *gorm.DB) *handle {
	h, _ := db.Plugins[handleName].(*handle)
	return h
}

// Guarded returns a session on db in which each read of a guarded table is filtered, or fails.
// The guards of db itself stay. With an error, every statement fails with it: a *gorm.DB
// that carried the error would still begin transactions, and never end them.
func Guarded(ctx context.Context, db *gorm.DB, guards []Guard, err error) *gorm.DB {
	tx := db.WithContext(ctx)
	host, id := *tx.Config, "/*sekisho "+strconv.FormatUint(rand.Uint64(), 36)
	h := &handle{
		host: &host, scopes: map[string][]*scope{}, err: err,
		marks: sqltext.Marks{Open: id + "<*/", Close: id + ">*/"}, uniqueMark: id + "=*/", sourceMark: id + "!*/",
	}
	if earlier := handleOf(db); earlier != nil {
		h.host, h.err = earlier.host, cmp.Or(earlier.err, err)
		for table, scopes := range earlier.scopes {
			h.scopes[table] = append(h.scopes[table], scopes...)
		}
	}
	for _, guard := range guards {
		h.scopes[guard.Table] = append(h.scopes[guard.Table], &scope{guard.Source})
	}

	// Open gives a Config empty callbacks, and keeps its cache of models. Without these fields it does nothing else.
	config := tx.Config
	config.Dialector, config.Plugins, config.PrepareStmt, config.DisableAutomaticPing = nil, nil, false, true
	_, err = gorm.Open(nil, config)
	config.Dialector, config.PrepareStmt = host.Dialector, host.PrepareStmt
	maps.Copy(config.Plugins, host.Plugins)
	config.Plugins[handleName] = h
	config.ClauseBuilders = maps.Clone(config.ClauseBuilders)
	config.ClauseBuilders["FROM"] = h.buildFrom
	_ = tx.AddError(cmp.Or(err, h.register(tx)))
	return tx
}

// Unguarded returns db with the host's callbacks, for Sekisho's own queries.
func Unguarded(db *gorm.DB) *gorm.DB {
	h := handleOf(db)
	if h == nil {
		return db
	}
	plain := db.Session(&gorm.Session{Initialized: true})
	*plain.Config = *h.host
	return plain
}

func errWrite() error {
	return fault.Misuse("a handle from Visible is for reading; authorize the IDs, and write with the handle that it was made from")
}

// savepoint matches what a nested Transaction sends.
var savepoint = regexp.MustCompile(`(?i)^(?:ROLLBACK TO |RELEASE )?SAVEPOINT \w+$`)

// keepPreloads makes each function of a Preload fail if it returns another handle than it was given.
func (h *handle) keepPreloads(stmt *gorm.Statement) (restore func()) {
	given := stmt.Preloads
	if len(given) == 0 {
		return func() {}
	}
	stmt.Preloads = make(map[string][]any, len(given))
	for name, conditions := range given {
		kept := make([]any, len(conditions))
		for i, condition := range conditions {
			kept[i] = condition
			if change, ok := condition.(func(*gorm.DB) *gorm.DB); ok {
				kept[i] = func(db *gorm.DB) *gorm.DB { return h.keep(db, change(db)) }
			}
		}
		stmt.Preloads[name] = kept
	}
	return func() { stmt.Preloads = given }
}

func (h *handle) keep(given, returned *gorm.DB) *gorm.DB {
	if returned != nil && handleOf(returned) == h {
		return returned
	}
	failed := given.Clauses()
	_ = failed.AddError(errOtherHandle())
	return failed
}

func errOtherHandle() error {
	return fault.Misuse("a scope or a Preload function left the handle from Visible; build on the handle that the function is given")
}

// buildFrom writes a FROM clause with a filter for each guarded table that can take one. The seal finds the others.
func (h *handle) buildFrom(c clause.Clause, builder clause.Builder) {
	stmt, _ := builder.(*gorm.Statement)
	if from, ok := c.Expression.(clause.From); ok && stmt != nil && runOf(stmt) != nil {
		r := runOf(stmt)
		from.Joins = r.filterJoins(from.Joins)
		c.Expression = r.filterFirst(from)
	}
	if build, ok := h.host.ClauseBuilders["FROM"]; ok {
		build(c, builder)
	} else {
		c.Build(builder)
	}
}
