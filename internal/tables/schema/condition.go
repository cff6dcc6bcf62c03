package schema

import (
	"fmt"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Condition demands that a column of a target, or of its ancestor of some kind,
// has one of some values. Catalog.Condition returns the copy that can write SQL.
type Condition struct {
	Kind   *Kind
	Column string
	// Text describes the condition, and is the same for two that mean the same.
	Text string

	values   []value
	null     bool
	mistakes []error

	column   *Column
	literals []string // the values, as the column stores them
}

// ConditionHolder is a condition of the public API.
type ConditionHolder interface{ condition() *Condition }

// ConditionHandle makes the struct that embeds it a ConditionHolder.
type ConditionHandle struct{ held *Condition }

func (h ConditionHandle) condition() *Condition { return h.held }

// ConditionOf unwraps a condition. It is nil for the zero value.
func ConditionOf(h ConditionHolder) *Condition { return h.condition() }

// Where builds a condition from booleans, integers, strings, nil, and values that a driver stores as one of those.
func Where(kind *Kind, column string, values []any) ConditionHandle {
	c := &Condition{Kind: kind, Column: column}
	if len(values) == 0 {
		c.mistakes = append(c.mistakes, fault.Misuse("it lists no value"))
	}
	shown := make([]string, len(values))
	for i, given := range values {
		v, err := valueOf(given)
		switch shown[i] = v.String(); {
		case err != nil:
			c.mistakes, shown[i] = append(c.mistakes, err), fmt.Sprint(given)
		case v.sort == nullValue:
			c.null = true
		default:
			c.values = append(c.values, v)
		}
	}
	c.Text = fmt.Sprintf("%s.%s is %s", kind.Name, column, strings.Join(shown, " or "))
	return ConditionHandle{c}
}

// SQL returns a parenthesised expression that is true where the row under the alias exists and meets the condition.
func (c *Condition) SQL(alias string) string {
	if c.null { // an outer join also gives NULL where there is no row
		return "(" + c.test(alias) + " AND " + c.Kind.Key.In(alias) + " IS NOT NULL)"
	}
	return "(" + c.test(alias) + ")"
}

// test can stand beside AND.
func (c *Condition) test(alias string) string {
	null := c.column.In(alias) + " IS NULL"
	if len(c.literals) == 0 {
		return null
	}
	among := c.column.compared(alias) + " IN (" + strings.Join(c.literals, ", ") + ")"
	if c.null && !c.column.required {
		return "(" + among + " OR " + null + ")"
	}
	return among
}
