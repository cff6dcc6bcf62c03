package listing

import (
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

const droppedName = "sekisho:dropped_scopes"

// registering is held while callbacks change. GORM has no lock for them, and authorizers can share a handle.
var registering sync.Mutex

// CatchDropped makes a statement on db fail if it has a scope that GORM would never
// run: among the conditions of a joined association, or in the Preload of one.
// Such a scope is never called, so only a callback can see it.
func CatchDropped(db *gorm.DB) error {
	registering.Lock()
	defer registering.Unlock()
	callbacks := Unguarded(db).Callback()
	if callbacks.Query().Get(droppedName) != nil {
		return nil
	}
	idle, err := gorm.Open(nil)
	if err != nil {
		return err
	}
	c := catcher{idle.Callback().Query().Execute}
	return errors.Join(
		callbacks.Query().Before("gorm:query").Register(droppedName, c.refuse),
		callbacks.Row().Before("gorm:row").Register(droppedName, c.refuse))
}

type catcher struct {
	// runScopes runs a statement's scopes, and no callback.
	runScopes func(*gorm.DB) *gorm.DB
}

func (c catcher) refuse(db *gorm.DB) {
	stmt := db.Statement
	if db.Error != nil || stmt.Schema == nil || len(stmt.Joins)+len(stmt.Preloads) == 0 {
		return
	}
	name := c.droppedAt(db)
	if name == "" {
		return
	}
	err := fault.Misuse("GORM would not run the scope on %.60q, since it does not load that with a query of its own; use Visible, or Preload alone", name)
	if db.DryRun { // perhaps a subquery
		stmt.AddClause(clause.Where{Exprs: []clause.Expression{refusal{err}}})
		return
	}
	_ = db.AddError(err)
	failRow(stmt, err)
}

// refusal is a condition that fails its statement.
type refusal struct{ err error }

func (r refusal) Build(builder clause.Builder) { refuse(builder, r.err) }

// droppedAt returns the name of an association whose scope GORM would drop, or "".
func (c catcher) droppedAt(db *gorm.DB) string {
	stmt := db.Statement
	hasScope := func(condition any) bool { return c.hasScope(db, condition) }
	var joined [][]string
	for _, join := range stmt.Joins {
		path := strings.Split(join.Name, ".")
		if !isAssociation(stmt.Schema, path) {
			continue // SQL, whose arguments are subqueries
		}
		joined = append(joined, path)
		if slices.ContainsFunc(join.Conds, hasScope) {
			return join.Name
		}
	}
	for name, conditions := range stmt.Preloads {
		if hasNoQuery(&stmt.Schema.Relationships, strings.Split(name, "."), joined) && slices.ContainsFunc(conditions, hasScope) {
			return name
		}
	}
	return ""
}

func isAssociation(model *schema.Schema, path []string) bool {
	for _, name := range path {
		relation := model.Relationships.Relations[name]
		if relation == nil {
			return false
		}
		model = relation.FieldSchema
	}
	return true
}

// hasNoQuery reports whether the path of a Preload ends at a joined association, or at an embedded struct.
func hasNoQuery(from *schema.Relationships, path []string, joined [][]string) bool {
	if len(path) == 0 {
		return true
	}
	if embedded := from.EmbeddedRelations[path[0]]; embedded != nil {
		return hasNoQuery(embedded, path[1:], joined)
	}
	return slices.ContainsFunc(joined, func(join []string) bool {
		if len(join) == 0 || path[0] != join[0] && path[0] != clause.Associations {
			return false
		}
		relation := from.Relations[join[0]]
		return relation != nil && hasNoQuery(&relation.FieldSchema.Relationships, path[1:], [][]string{join[1:]})
	})
}

// hasScope tries a condition of Joins or Preload on a statement that is then thrown away.
func (c catcher) hasScope(db *gorm.DB, condition any) bool {
	defer func() { _ = recover() }() // GORM would not have run the function, and some of its own panic here
	var trial *gorm.DB
	switch condition := condition.(type) {
	case *gorm.DB:
		trial = condition
	case func(*gorm.DB) *gorm.DB:
		trial = condition(db.Session(&gorm.Session{NewDB: true, Initialized: true}))
	}
	if trial == nil {
		return false
	}
	_, found := c.runScopes(trial.Session(&gorm.Session{Initialized: true, Logger: logger.Discard})).Statement.Clauses[scopesClause]
	return found
}

// runForGroup reports whether GORM has called the scope to make a group of conditions, as in Where(session).
// The scope's argument looks the same as in a direct call, which must leave a session as it is.
func runForGroup() bool {
	var callers [2]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	first, _ := frames.Next()
	second, _ := frames.Next()
	return strings.HasSuffix(first.Function, "gorm.(*DB).executeScopes") && strings.HasSuffix(second.Function, "gorm.(*Statement).BuildCondition")
}
