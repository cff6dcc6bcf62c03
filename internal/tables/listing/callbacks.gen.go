package listing

// This file is written by hand. Its functions stand on the stack between the caller and GORM's
// logger, which passes over files named *.gen.go, and so goes on reporting the caller's line.

import (
	"errors"

	"gorm.io/gorm"
)

// resolverName is the callback that dbresolver looks up, to choose a pool for Begin.
const resolverName = "gorm:db_resolver"

// register fills the empty callbacks of db.
func (h *handle) register(db *gorm.DB) error {
	ours, host := db.Callback(), (&gorm.DB{Config: h.host}).Callback()
	ours.Query().Clauses, ours.Row().Clauses = host.Query().Clauses, host.Row().Clauses
	refuseWrite := func(db *gorm.DB) { _ = db.AddError(errWrite()) }
	var err error
	if resolve := host.Query().Get(resolverName); resolve != nil {
		err = ours.Query().Register(resolverName, func(db *gorm.DB) {
			if len(db.Statement.BuildClauses) == 0 { // a running statement gets to the host's own
				resolve(db)
			}
		})
	}
	return errors.Join(err,
		ours.Query().Register(handleName, func(db *gorm.DB) { h.read(db, false, host.Query().Execute) }),
		ours.Row().Register(handleName, func(db *gorm.DB) { h.read(db, true, host.Row().Execute) }),
		ours.Create().Register(handleName, refuseWrite),
		ours.Update().Register(handleName, refuseWrite),
		ours.Delete().Register(handleName, refuseWrite),
		ours.Raw().Register(handleName, func(db *gorm.DB) {
			if savepoint.MatchString(db.Statement.SQL.String()) {
				host.Raw().Execute(db)
			} else {
				refuseWrite(db)
			}
		}))
}

// read runs a statement through the host's callbacks, with its filters.
func (h *handle) read(db *gorm.DB, row bool, execute func(*gorm.DB) *gorm.DB) {
	stmt := db.Statement
	stmt.DB = db // they differ after a scope that returns a session
	r := &run{handle: h, stmt: stmt, outerVars: len(stmt.Vars)}
	if db.Error == nil && db.AddError(r.admit()) == nil {
		defer h.keepPreloads(stmt)()
		if stmt.SQL.Len() == 0 {
			defer r.begin()()
		}
		execute(db)
		r.confirm()
	}
	if db.Error != nil {
		r.propagateError(row)
	}
}
