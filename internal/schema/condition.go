package schema

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/chain"
	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
)

// Condition demands that a column of a target, or of its ancestor of some kind,
// has one of some values.
type Condition struct {
	Kind   *Kind
	Column string
	// Text describes the condition, and is the same for two that mean the same.
	Text string

	literals []string // booleans and integers, as SQL
	strings  []string
	null     bool
	mistake  error
}

// ConditionHolder is a condition of the public API.
type ConditionHolder interface{ condition() *Condition }

// ConditionHandle makes the struct that embeds it a ConditionHolder.
type ConditionHandle struct{ held *Condition }

func (h ConditionHandle) condition() *Condition { return h.held }

// ConditionOf unwraps a condition. It is nil for the zero value.
func ConditionOf(h ConditionHolder) *Condition { return h.condition() }

// Where builds a condition from booleans, integers, strings and nil.
func Where(kind *Kind, column string, values []any) ConditionHandle {
	c := &Condition{Kind: kind, Column: column, mistake: CheckColumn(column)}
	if len(values) == 0 {
		c.mistake = fault.Misuse("it lists no value")
	}
	shown := make([]string, len(values))
	for i, value := range values {
		switch v := reflect.ValueOf(value); {
		case value == nil:
			c.null, shown[i] = true, "null"
		case v.Kind() == reflect.String && chain.Spellable(v.String()):
			c.strings, shown[i] = append(c.strings, v.String()), strconv.Quote(v.String())
		default:
			if shown[i] = literalOf(v); shown[i] == "" {
				c.mistake = fault.Misuse("a value must be a boolean, an integer, a string or nil, not %#v", value)
			}
			c.literals = append(c.literals, shown[i])
		}
	}
	c.Text = fmt.Sprintf("%s.%s is %s", kind.Name, column, strings.Join(shown, " or "))
	return ConditionHandle{c}
}

func literalOf(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	default:
		return ""
	}
}

// SQL returns a parenthesised expression that is true where the row under the
// (quoted) alias exists and meets the condition. bind returns a string's placeholder.
func (c *Condition) SQL(d dialect.Dialect, alias string, bind func(string) string) string {
	column := alias + "." + d.Quote(c.Column)
	values := append([]string(nil), c.literals...)
	for _, value := range c.strings {
		values = append(values, bind(value))
	}
	var either []string
	if len(values) > 0 {
		either = append(either, column+" IN ("+strings.Join(values, ", ")+")")
	}
	if c.null { // an outer join also gives NULL where there is no row
		either = append(either, column+" IS NULL AND "+alias+"."+d.Quote(c.Kind.KeyColumn)+" IS NOT NULL")
	}
	return "(" + strings.Join(either, " OR ") + ")"
}
