package schema

import (
	"context"
	"regexp"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Liveness is a column that tells a live row from a soft-deleted one.
type Liveness struct {
	Column string
	// Values are those of a live row. If ByType, the column's type says which they are.
	Values []any
	ByType bool
}

// Alive is the test that a row is a thing, or "" if each is. A soft-deleted one is not, nor is one without an ID.
func (k *Kind) Alive(alias string) string { return k.withID(alias, k.liveTests(alias, false)) }

// LikelyAlive is Alive for a statement that leaves the database a choice of indexes.
func (k *Kind) LikelyAlive(alias string) string { return k.withID(alias, k.undeleted(alias)) }

func (k *Kind) undeleted(alias string) string { return k.liveTests(alias, true) }

func (k *Kind) withID(alias, test string) string {
	if k.keyless {
		return fragment{sql: test}.and(k.Key.In(alias) + " IS NOT NULL").sql
	}
	return test
}

// liveTests can tell SQLite that most rows pass. Without statistics it expects ten rows from GORM's index on
// deleted_at, and would walk all the live ones for each thing. A unary plus would also cost it a partial index.
func (k *Kind) liveTests(alias string, hinted bool) string {
	tests := make([]string, len(k.alive))
	for i, condition := range k.alive {
		if tests[i] = condition.test(alias); hinted && condition.column.dialect == dialect.SQLite {
			tests[i] = "likely(" + tests[i] + ")"
		}
	}
	return strings.Join(tests, " AND ")
}

var (
	// namesSomeone finds deleted_by and its like, in which 0 may be the user who deleted the row.
	namesSomeone = regexp.MustCompile(`(?i:(^|_)(by|id)$)|[a-z](By|ID|Id)$`)
	zeroDefault  = regexp.MustCompile(`^[('b]*0[')]*(::\w+)?$`)
)

func (c *Catalog) settleLiveness(ctx context.Context, kind *Kind, live Liveness) (*Condition, error) {
	if live.ByType {
		column, err := c.Column(ctx, kind, live.Column)
		if err != nil {
			return nil, err
		}
		switch {
		case !column.required && namesSomeone.MatchString(column.Name) && !zeroDefault.MatchString(column.fallback.String):
			live.Values = []any{nil}
		case column.is(integerType, decimalType, floatType, booleanType, bitType, anyType):
			live.Values = []any{nil, 0}
		case column.required:
			return nil, fault.Misuse("SoftDelete would count every row as deleted, since %s, is never null; name the value of a live row with LiveWhere", column)
		default:
			live.Values = []any{nil}
			if column.fallback.Valid {
				c.advise(kind, "a SoftDelete column has a default, and a row with it counts as deleted; if that is the value of a live row, use LiveWhere")
			}
		}
	}
	return c.settleCondition(ctx, kind, ConditionOf(Where(kind, live.Column, live.Values)))
}
