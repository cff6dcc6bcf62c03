package listing

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// watch stops a statement that a filter cannot hold, before any hook or association has run.
//
// While scopes run, a statement does not yet show whether it reads or writes. GORM
// settles that next, and then lets the destination modify the statement, before the
// first callback. So watch, which is queued behind the caller's scopes, stands in
// for the destination until that moment.
func watch(db *gorm.DB) *gorm.DB {
	if runForGroup() { // the statement is not running, but may later
		rewatch(db.Statement)
		return db
	}
	db = db.Scopes() // a statement of our own, if an earlier scope returned a session
	if _, watched := db.Statement.Dest.(standIn); !watched {
		db.Statement.Dest = standIn{db.Statement.Dest}
	}
	return db
}

// rewatch queues watch on the statement itself, even if that is a session's.
func rewatch(stmt *gorm.Statement) { (&gorm.DB{Config: stmt.Config, Statement: stmt}).Scopes(watch) }

type standIn struct{ dest any }

// ModifyStatement puts the destination back, and judges the statement.
func (s standIn) ModifyStatement(stmt *gorm.Statement) {
	stmt.Dest = s.dest
	if modifier, ok := s.dest.(gorm.StatementModifier); ok {
		modifier.ModifyStatement(stmt)
	}
	rewatch(stmt) // a statement forgets its scopes once it has run, but may be run again, as a write

	if stmt.SQL.Len() > 0 {
		fail(stmt, fault.Misuse("a scope cannot filter the SQL of Raw or Exec"))
	} else if err := readsOnly(stmt); err != nil {
		fail(stmt, err)
	}
}

func readsOnly(stmt *gorm.Statement) error {
	if !slices.Contains(stmt.BuildClauses, "SELECT") || !slices.Contains(stmt.BuildClauses, "WHERE") {
		return fault.Misuse("a scope is for reading; authorize the IDs, and write without it")
	}
	return nil
}

func fail(stmt *gorm.Statement, err error) {
	_ = stmt.AddError(err)
	failRow(stmt, err)
}

func failRow(stmt *gorm.Statement, err error) {
	if many, ok := stmt.Settings.Load("rows"); ok && many == false {
		// Row would return nil, and the caller's Scan would panic. Only a pool can make a row with an error.
		pool := sql.OpenDB(failure{err})
		defer pool.Close()
		stmt.Dest = pool.QueryRow("")
	}
}

// refuse writes a condition that cannot be run. GORM drops the errors of a
// subquery and keeps its SQL and arguments, so the error also goes as an argument.
func refuse(builder clause.Builder, err error) {
	if stmt, ok := builder.(*gorm.Statement); ok {
		fail(stmt, err)
	} else {
		_ = builder.AddError(err)
	}
	_, _ = builder.WriteString("1 = ")
	builder.AddVar(builder, failure{err})
}

// failure is an argument, and a database, that yields only an error.
type failure struct{ err error }

func (f failure) Value() (driver.Value, error)                 { return nil, f.err }
func (f failure) Connect(context.Context) (driver.Conn, error) { return nil, f.err }
func (f failure) Open(string) (driver.Conn, error)             { return nil, f.err }
func (f failure) Driver() driver.Driver                        { return f }
