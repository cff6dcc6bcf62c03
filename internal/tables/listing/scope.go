package listing

import (
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltext"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// scopesClause names a statement's scopes among its clauses, which GORM copies with it and never builds.
const scopesClause = "sekisho:scopes"

// Source returns the filter for one run of a statement.
type Source func(db *gorm.DB) (*Filter, error)

// Scope returns a GORM scope that asks source each time that the statement runs.
//
// All that it needs travels on the statement, so it holds on any handle, however that was opened.
func Scope(source Source) func(*gorm.DB) *gorm.DB {
	s := &scope{source}
	return func(db *gorm.DB) *gorm.DB {
		tx := db.Scopes(watch).Clauses(s)
		if tx != db && runForGroup() {
			// GORM has taken the scope off the session db, and will drop tx.
			db.Statement.Clauses = tx.Statement.Clauses
			rewatch(db.Statement)
		}
		return tx
	}
}

// scope also stands among the caller's conditions, though it is written apart from
// them. If GORM carries those elsewhere, it goes along and fails, where a filter would be lost.
type scope struct{ source Source }

// Build runs only where the conditions have been taken from their statement.
func (*scope) Build(builder clause.Builder) {
	refuse(builder, fault.Misuse("a scope filters a whole statement, and cannot be part of a group of conditions or of a join; use a subquery"))
}

// ModifyStatement takes over the writing of the WHERE clause, which comes after every other change to it.
func (s *scope) ModifyStatement(stmt *gorm.Statement) {
	stmt.AddClause(clause.Where{Exprs: []clause.Expression{s}})
	earlier, _ := stmt.Clauses[scopesClause].Expression.(scoped)
	stmt.Clauses[scopesClause] = clause.Clause{Expression: scoped{scopes: append(slices.Clip(earlier.scopes), s)}}
	if len(earlier.scopes) > 0 {
		return
	}
	where := stmt.Clauses["WHERE"]
	own := where.Builder
	where.Builder = func(c clause.Clause, builder clause.Builder) {
		written := false
		if stmt, ok := builder.(*gorm.Statement); ok {
			whole, _ := stmt.Clauses[scopesClause].Expression.(scoped)
			whole.stmt, whole.conditions, whole.written = stmt, c.Expression, &written
			c.Expression = clause.Where{Exprs: []clause.Expression{whole}}
		}
		c.Builder = own
		if c.Build(builder); !written {
			refuse(builder, fault.Misuse("the statement's own builder of the WHERE clause left out the filter"))
		}
	}
	stmt.Clauses["WHERE"] = where
}

// scoped is a whole WHERE clause: the caller's conditions, and then the filters.
type scoped struct {
	stmt       *gorm.Statement
	conditions clause.Expression
	scopes     []*scope
	written    *bool
}

func (w scoped) Build(clause.Builder) {
	stmt, conditions := w.stmt, w.conditions
	*w.written = true
	if where, ok := conditions.(clause.Where); ok {
		if where.Exprs, conditions = w.without(where.Exprs), nil; len(where.Exprs) > 0 {
			conditions = where
		}
	}
	narrow(stmt, conditions, w.scopes, func(filter *Filter) (string, error) { return aliasIn(stmt, filter.Levels[0]) })
}

// narrow writes the caller's conditions, if any, and then the filters. Both sides
// get parentheses, so that no OR of the caller's reaches past a filter.
func narrow(stmt *gorm.Statement, conditions clause.Expression, scopes []*scope, alias func(*Filter) (string, error)) {
	marks := marksOf(stmt)
	closedFrom := func(start int) bool { return read(stmt, stmt.SQL.String()[start:], marks).Closed() }
	closed := closedFrom(0)
	if conditions != nil {
		_ = stmt.WriteByte('(')
		start := stmt.SQL.Len()
		conditions.Build(stmt)
		closed = closed && closedFrom(start)
		_, _ = stmt.WriteString(") AND ")
	}
	if !closed {
		refuse(stmt, fault.Misuse("the statement's own SQL would cut off its filter, with a comment, quotes, a parenthesis or a second query"))
		return
	}
	_, _ = stmt.WriteString(marks.Open + "(")
	for i, s := range scopes {
		if i > 0 {
			_, _ = stmt.WriteString(" AND ")
		}
		if err := s.write(stmt, alias); err != nil {
			refuse(stmt, err)
		}
	}
	_, _ = stmt.WriteString(")" + marks.Close)
}

func read(stmt *gorm.Statement, sql string, marks sqltext.Marks) sqltext.Query {
	d, _ := dialect.Named(stmt.Name())
	return sqltext.Read(d, sql, marks)
}

// without copies the conditions but for the scopes, which GORM's soft deletion may have put in a group.
func (w scoped) without(conditions []clause.Expression) []clause.Expression {
	var kept []clause.Expression
	for _, condition := range conditions {
		switch c := condition.(type) {
		case *scope:
			if slices.Contains(w.scopes, c) {
				continue
			}
		case clause.AndConditions:
			if c.Exprs = w.without(c.Exprs); len(c.Exprs) == 0 {
				continue
			}
			condition = c
		}
		kept = append(kept, condition)
	}
	return kept
}

func (s *scope) write(stmt *gorm.Statement, aliasOf func(*Filter) (string, error)) error {
	if err := readsOnly(stmt); err != nil {
		return err
	}
	filter, err := s.source(Unguarded(stmt.DB))
	if err != nil {
		return err
	}
	if d, _ := dialect.Named(stmt.Name()); d != filter.Dialect {
		return fault.Misuse("the scope is for %s, and the statement for %s", filter.Dialect, stmt.Name())
	}
	alias, err := aliasOf(filter)
	if err != nil {
		return err
	}

	condition, unique := filter.where(alias, wanted(stmt), stmt.PrepareStmt)
	if unique { // GORM would keep it prepared, with one more for each subject and revision
		stmt.ConnPool = sqltx.Unprepared(stmt.ConnPool)
		if r := runOf(stmt); r != nil {
			_, _ = stmt.WriteString(r.uniqueMark)
		}
	}
	if filter.ReadsGrants() {
		leaveReplica(stmt)
		if r := runOf(stmt); r != nil {
			_, _ = stmt.WriteString(r.sourceMark)
		}
	}
	rest := condition.SQL
	for _, arg := range condition.Args {
		var before string
		before, rest, _ = strings.Cut(rest, "?")
		_, _ = stmt.WriteString(before)
		stmt.AddVar(stmt, arg)
	}
	_, _ = stmt.WriteString(rest)
	return nil
}

// leaveReplica sends a statement to where dbresolver writes its table. A replica may still have a row that has stopped granting.
func leaveReplica(stmt *gorm.Statement) {
	if db := Unguarded(stmt.DB); sqltx.Routed(db) && !sqltx.InTransaction(db) {
		if source := sqltx.Source(db, stmt.Table); source != nil && source != sqltx.Origin(db) {
			stmt.ConnPool = source
		}
	}
}

// wanted returns after how many rows the database can stop, or 0 if it must find them all.
func wanted(stmt *gorm.Statement) int {
	limit, _ := stmt.Clauses["LIMIT"].Expression.(clause.Limit)
	_, grouped := stmt.Clauses["GROUP BY"]
	_, counted := stmt.Dest.(*int64)
	if limit.Limit == nil || *limit.Limit < 0 || grouped || counted {
		return 0
	}
	return max(*limit.Limit+max(limit.Offset, 0), 0)
}
