package middleware

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/matcher"
)

// IDs returns the IDs for which [Require] allowed op, in the request's order and
// without repeats. There is at least one. It panics on a route that does not
// require op, since GORM would read an empty list as every row.
func IDs[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) []T {
	return rules.IDs(exchange{c}, op)
}

// ID returns the first of [IDs], which for a [Path] is the only one.
func ID[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) T {
	return rules.ID(exchange{c}, op)
}

// Change returns the change that [Require] allowed under op, keyed by the declared columns.
// It is nil if the request changes no column. It panics as [IDs] does.
//
// A form's values are strings. A JSON value is nil, a bool, a string, an int64,
// a json.Number for any other number, or a json.RawMessage for an array or object.
// A parent's integer ID is a number even if the JSON had it in quotes.
// Use [Rule.Validate] to check that a value suits its column.
//
// Under [Rule.WholeRecord], the map is empty if nothing changed.
// A validator runs before the comparison, so it sees every declared column that was sent.
func Change[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) map[string]any {
	return rules.Change(exchange{c}, op)
}

// Rows returns the rows that [Load] read under op, in the order of [IDs].
// It panics on a route that does not load them into an M, and in a validator, which runs before the check.
func Rows[M any, T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) []M {
	return rules.Rows[M](exchange{c}, op)
}

// Row returns the first of [Rows], which for a [Path] is the only one.
func Row[M any, T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) M {
	return rules.Row[M](exchange{c}, op)
}

// Recheck repeats the checks that the route's rules made, including those of parents and columns.
// It checks whoever the caller is now. Pass the authorizer that Authorizer.Transaction gives you,
// and no target or ancestor can move before the transaction ends. The policy is not locked.
//
// A rule from [Load] reads its rows again, so [Rows] then returns them as they are under the locks.
func Recheck(c *gin.Context, authz *sekisho.Authorizer) error {
	return public(rules.Recheck(exchange{c}, authz))
}
