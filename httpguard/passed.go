package httpguard

import (
	"net/http"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/matcher"
)

// IDs returns the IDs for which [Require] allowed op, in the request's order and
// without repeats. There is at least one. It panics on a route that does not
// require op, since GORM would read an empty list as every row.
func IDs[T matcher.ID](r *http.Request, op *sekisho.Operation[T]) []T {
	return rules.IDs(exchangeOf(nil, r), op)
}

// ID returns the first of [IDs], which for a [Path] is the only one.
func ID[T matcher.ID](r *http.Request, op *sekisho.Operation[T]) T {
	return rules.ID(exchangeOf(nil, r), op)
}

// Change returns the change that [Require] allowed under op, keyed by the declared columns, or nil
// if the request changes none. It panics as [IDs] does. A form's values are strings. A JSON value is nil,
// a bool, a string, an int64, a json.Number for any other number, or a json.RawMessage for an array or object.
func Change[T matcher.ID](r *http.Request, op *sekisho.Operation[T]) map[string]any {
	return rules.Change(exchangeOf(nil, r), op)
}

// Rows returns the rows that [Load] read under op, in the order of [IDs].
// It panics on a route that does not load them into an M, and in a validator.
func Rows[M any, T matcher.ID](r *http.Request, op *sekisho.Operation[T]) []M {
	return rules.Rows[M](exchangeOf(nil, r), op)
}

// Row returns the first of [Rows], which for a [Path] is the only one.
func Row[M any, T matcher.ID](r *http.Request, op *sekisho.Operation[T]) M {
	return rules.Row[M](exchangeOf(nil, r), op)
}

// Recheck repeats the checks that the route's rules made, including those of parents and columns.
// It checks whoever the caller is now. Pass the authorizer that Authorizer.Transaction gives you,
// and no target or ancestor can move before the transaction ends. The policy is not locked.
//
// A rule from [Load] reads its rows again, so [Rows] then returns them as they are under the locks.
func Recheck(r *http.Request, authz *sekisho.Authorizer) error {
	return public(rules.Recheck(exchangeOf(nil, r), authz))
}
