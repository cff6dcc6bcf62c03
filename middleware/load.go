package middleware

import (
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/matcher"
)

// Load is [Require], and also reads the rows into the GORM model M, in the statement
// that checks them. The handler gets them from [Row] or [Rows].
func Load[M any, T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	rule := Require(op, source)
	if rule.mode == modeOperation {
		rule.operation = typedOperation[T]{op, func() any { return new([]M) }}
	}
	return rule
}

// Rows returns the rows that [Load] read under op, in the order of [IDs].
// It panics on a route that does not load them into an M, and in a validator, which runs before the check.
func Rows[M any, T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) []M {
	return slices.Clone(loaded[M](c, op.Name()))
}

// Row returns the first of [Rows], which for a [Path] is the only one.
func Row[M any, T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) M {
	return loaded[M](c, op.Name())[0]
}

// loaded looks only at the rule whose IDs the handler gets.
func loaded[M any](c *gin.Context, operation string) []M {
	for _, q := range slices.Backward(passed(c)) {
		if q.operation != operation {
			continue
		}
		if rows, ok := q.rows.(*[]M); ok {
			return *rows
		}
		break
	}
	panic(fault.Misuse("no rule of the route %s has loaded a %T under the operation %q", c.FullPath(), *new(M), operation))
}
