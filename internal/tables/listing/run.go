package listing

import (
	"cmp"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltext"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// sealClause names a run among its statement's clauses. GORM builds it last.
const sealClause = "sekisho:seal"

// run is one read through a handle.
type run struct {
	*handle
	stmt      *gorm.Statement
	outerVars int  // the arguments that a subquery starts with
	subquery  bool // of another statement of the handle, as far as we can tell
	unsealed  bool
	// given is the statement's own clauses, where a filter has taken their place.
	given map[string]clause.Clause
}

func runOf(stmt *gorm.Statement) *run {
	r, _ := stmt.Clauses[sealClause].Expression.(*run)
	return r
}

func marksOf(stmt *gorm.Statement) sqltext.Marks {
	if r := runOf(stmt); r != nil {
		return r.marks
	}
	return sqltext.Marks{}
}

// admit judges a statement before any of the host's callbacks.
func (r *run) admit() error {
	switch {
	case r.err != nil:
		return r.err
	case handleOf(r.stmt.DB) != r.handle:
		return errOtherHandle()
	case r.stmt.SQL.Len() == 0:
		return readsOnly(r.stmt)
	}
	// Raw has built its subqueries already, at some earlier revision, so no mark counts.
	query := read(r.stmt, r.stmt.SQL.String(), sqltext.Marks{})
	if !query.Selects() {
		return errWrite()
	}
	if table := r.guardedIn(query); table != "" {
		return fault.Misuse("Visible cannot filter the table %s in Raw, nor in a subquery of Raw; use Model or Table, as in Table(\"(?) t\", subquery)", table)
	}
	return nil
}

// begin adds the seal to the statement, until end.
func (r *run) begin() (end func()) {
	stmt, given := r.stmt, r.stmt.BuildClauses
	r.subquery, r.unsealed = r.building.Add(1) > 1 && stmt.DryRun, true
	stmt.BuildClauses = append(slices.Clip(given), sealClause)
	stmt.Clauses[sealClause] = clause.Clause{Expression: r}
	return func() {
		r.endBuilding()
		stmt.BuildClauses = given
		delete(stmt.Clauses, sealClause)
	}
}

// endBuilding leaves the statement as the caller made it, since it may be changed and run again.
func (r *run) endBuilding() {
	if r.unsealed {
		r.building.Add(-1)
	}
	for name, c := range r.given {
		if r.stmt.Clauses[name] = c; c.Expression == nil && c.Builder == nil {
			delete(r.stmt.Clauses, name)
		}
	}
	r.unsealed, r.given = false, nil
}

// filterFirst puts a scope on the statement, if its first table is guarded, and marks that table.
func (r *run) filterFirst(from clause.From) clause.From {
	stmt := r.stmt
	first := firstTable(stmt, from)
	scopes, goesOn := r.scopes[first.table], strings.TrimSpace(first.rest) != ""
	if len(scopes) == 0 || goesOn && len(from.Tables) > 1 {
		return from
	}
	r.given = map[string]clause.Clause{"WHERE": stmt.Clauses["WHERE"], scopesClause: stmt.Clauses[scopesClause]}
	for _, s := range scopes {
		s.ModifyStatement(stmt)
	}
	if goesOn {
		rest := clause.Expr{SQL: first.rest}
		if stmt.TableExpr != nil && (len(from.Tables) == 0 || from.Tables[0].Name == clause.CurrentTable) {
			rest.Vars = stmt.TableExpr.Vars
		}
		from.Joins = append([]clause.Join{{Expression: rest}}, from.Joins...)
	}
	from.Tables = append([]clause.Table{r.marked(first)}, from.Tables[min(1, len(from.Tables)):]...)
	return from
}

func (r *run) marked(table reference) clause.Table {
	return clause.Table{Name: r.marks.Open + table.head + r.marks.Close, Raw: true}
}

// filterJoins adds to the conditions of joins, so that a left join finds no hidden row. A right join would keep them all.
func (r *run) filterJoins(joins []clause.Join) []clause.Join {
	joins = slices.Clone(joins)
	for i, join := range joins {
		if join.Expression != nil || len(join.ON.Exprs) == 0 || join.Table.Name == clause.CurrentTable ||
			join.Type != "" && join.Type != clause.InnerJoin && join.Type != clause.LeftJoin {
			continue
		}
		if joined := referenceTo(r.stmt, join.Table); len(r.scopes[joined.table]) > 0 && joined.rest == "" {
			joins[i].Table = r.marked(joined)
			joins[i].ON = clause.Where{Exprs: []clause.Expression{filteredJoin{r, joined, join.ON}}}
		}
	}
	return joins
}

// filteredJoin is the whole ON of a join.
type filteredJoin struct {
	run        *run
	joined     reference
	conditions clause.Where
}

func (j filteredJoin) Build(clause.Builder) {
	narrow(j.run.stmt, j.conditions, j.run.scopes[j.joined.table], func(*Filter) (string, error) { return j.joined.alias, nil })
}

// Build is the seal. It reads the finished SQL, and fails if a guarded table stands outside the marks.
func (r *run) Build(clause.Builder) {
	stmt := r.stmt
	r.endBuilding()
	sql := strings.TrimSuffix(stmt.SQL.String(), " ")
	if stmt.Error == nil {
		_ = stmt.AddError(cmp.Or(failureAmong(stmt.Vars), r.unfiltered(read(stmt, sql, r.marks))))
	}
	if !r.subquery {
		if strings.Contains(sql, r.uniqueMark) {
			stmt.ConnPool = sqltx.Unprepared(stmt.ConnPool)
		}
		if strings.Contains(sql, r.sourceMark) {
			leaveReplica(stmt)
		}
		for _, mark := range []string{r.marks.Open, r.marks.Close, r.uniqueMark, r.sourceMark} {
			sql = strings.ReplaceAll(sql, mark, "")
		}
	}
	stmt.SQL.Reset()
	stmt.SQL.WriteString(sql)
}

// failureAmong returns the error of a subquery.
func failureAmong(args []any) error {
	for _, arg := range args {
		if f, ok := arg.(failure); ok {
			return f.err
		}
	}
	return nil
}

// guardedIn returns a guarded table that the query names outside the marks, or "".
func (r *run) guardedIn(query sqltext.Query) string {
	for name := range query.Tables() {
		for table := range r.scopes {
			if strings.EqualFold(name, table[strings.LastIndexByte(table, '.')+1:]) {
				return table
			}
		}
	}
	return ""
}

func (r *run) unfiltered(query sqltext.Query) error {
	if table := r.guardedIn(query); table != "" {
		return fault.Misuse("the statement names the table %s where Visible cannot filter it; "+
			"use Model, Table, an association, or a subquery from the same handle", table)
	}
	if query.Extended() {
		return fault.Misuse("the statement's own SQL goes on from a filter, and could undo it")
	}
	return nil
}

// confirm fails a statement that one of the host's callbacks answered in its own way.
func (r *run) confirm() {
	if r.unsealed && r.stmt.Error == nil {
		_ = r.stmt.AddError(fault.Misuse("a callback ran the statement without its clauses, so Visible could not filter it"))
	}
}

// propagateError takes the statement's error to where GORM would lose it: Row, and the statement around a subquery.
func (r *run) propagateError(row bool) {
	stmt := r.stmt
	if row {
		failRow(stmt, stmt.Error)
	}
	if stmt.DryRun {
		stmt.SQL.Reset()
		stmt.SQL.WriteString("SELECT ")
		stmt.Vars = stmt.Vars[:min(r.outerVars, len(stmt.Vars))]
		stmt.AddVar(stmt, failure{stmt.Error})
	}
}
