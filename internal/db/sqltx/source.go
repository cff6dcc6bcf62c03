package sqltx

import (
	"database/sql"

	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"
)

// The names under which dbresolver keeps its callback, dbresolver.Read and dbresolver.Use.
const (
	resolverCallback = "gorm:db_resolver"
	readSetting      = "gorm:db_resolver:read"
	useClause        = "gorm:db_resolver:using"
)

// sourceDraws is enough to meet each of a few sources, of which dbresolver names one at a time.
const sourceDraws = 64

// Routed reports whether dbresolver chooses the pool of db's statements.
func Routed(db *gorm.DB) bool { return db.Callback().Query().Get(resolverCallback) != nil }

// Source returns a pool to which db writes a table, or with "" the policy. It is nil if there is none to be had.
func Source(db *gorm.DB, table string) *sql.DB {
	if !Routed(db) {
		return poolOf(db.Statement.ConnPool)
	}
	writing := db.Session(&gorm.Session{NewDB: true, Initialized: true})
	writing.Statement.Table = table
	if use, ok := db.Statement.Clauses[useClause]; ok && table != "" {
		writing.Statement.Clauses[useClause] = use
	}
	return poolOf(writing.Clauses(dbresolver.Write).Statement.ConnPool)
}

// IsSource reports whether db writes the policy to a pool. Among many sources it may miss one, which errs on the safe side.
func IsSource(db *gorm.DB, pool *sql.DB) bool {
	if pool == nil {
		return false
	}
	for range sourceDraws {
		if found := Source(db, "") == pool; found || !Routed(db) {
			return found
		}
	}
	return false
}

// AsksForReplica reports whether db comes from Clauses(dbresolver.Read).
func AsksForReplica(db *gorm.DB) bool {
	_, asked := db.Statement.Settings.Load(readSetting)
	return asked && Routed(db)
}

// Origin returns the pool that db's transaction or connection was taken from, or nil.
func Origin(db *gorm.DB) *sql.DB {
	if pool := poolOf(db.Statement.ConnPool); pool != nil || AsksForReplica(db) {
		return pool
	}
	return poolOf(db.ConnPool) // a connection, or a wrapper, does not say
}

func poolOf(from gorm.ConnPool) *sql.DB {
	pool, _ := (&gorm.DB{Config: &gorm.Config{ConnPool: Unprepared(from)}}).DB()
	return pool
}
