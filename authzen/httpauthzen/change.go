package httpauthzen

import (
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// change reads an action's properties as the columns that it sets, and returns the operation that checks them.
// It ignores a property only if that cannot be a column. Otherwise an allow would approve a change that nobody checked.
func (t *translator) change(op *check.Operation, properties object) (*check.Operation, map[string]any, error) {
	if len(properties) == 0 {
		return op, nil, nil
	}
	keys := slices.Sorted(maps.Keys(properties))
	for _, key := range keys {
		if len(key) > maxText {
			return nil, nil, fault.Invalid("a key of action.properties has %d bytes, and the limit is %d", len(key), maxText)
		}
	}
	if op.Name == "" {
		var err error
		if op, err = t.judgeOf(op); err != nil {
			return nil, nil, err
		}
	}
	if len(op.Columns) > 0 {
		if err := op.CheckSet(properties); err != nil {
			return nil, nil, fault.Invalid("action.properties: %w", err)
		}
		return op, properties, nil
	}
	columns := t.columnsOf(op)
	for _, key := range keys {
		grants := slices.ContainsFunc(t.checker.DeclaredGrants(), func(g *schema.TableGrant) bool {
			return g.Reads(op.Kind.Table, key) || g.Domain == op.Kind && g.Referenced != "" && schema.SameColumn(g.Referenced, key)
		})
		if _, ok := check.FindColumn(columns, key); ok || grants {
			return nil, nil, fault.Invalid("action.properties: %.60q is a column, but this action sets none", key)
		}
	}
	return op, nil, nil
}

// judgeOf finds the operation that holds the column rules for a bare action.
// If there is none, that is the bare action itself.
func (t *translator) judgeOf(bare *check.Operation) (*check.Operation, error) {
	judge := bare
	var names []string
	for _, op := range t.checker.Operations() {
		if op.Kind == bare.Kind && slices.Contains(op.Needs, bare.Needs[0]) && len(op.Columns) > 0 {
			judge, names = op, append(names, op.Name)
		}
	}
	if len(names) > 1 {
		slices.Sort(names)
		return nil, fault.Invalid("with properties, action.name must say which operation is meant: %s", strings.Join(names, ", "))
	}
	return judge, nil
}

// columnsOf returns every column of op's kind that some rule depends on or covers.
func (t *translator) columnsOf(op *check.Operation) []check.Column {
	var columns []check.Column
	for _, name := range []string{op.Kind.KeyColumn, op.Kind.ParentColumn, op.Kind.NestColumn, op.Kind.NestReferenced} {
		if name != "" {
			columns = append(columns, check.Column{Name: name})
		}
	}
	for _, live := range op.Kind.Live {
		columns = append(columns, check.Column{Name: live.Column})
	}
	for _, other := range t.checker.Operations() {
		if other.Kind == op.Kind {
			columns = append(columns, other.Columns...)
		}
		for _, condition := range other.Conditions {
			if condition.Kind == op.Kind {
				columns = append(columns, check.Column{Name: condition.Column})
			}
		}
	}
	return columns
}
