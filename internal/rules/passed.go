package rules

import (
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/matcher"
)

type (
	passedKey     struct{}
	validatingKey struct{}
)

// passed returns the questions that rules have allowed for this request.
func passed(x Exchange) []*question {
	questions, _ := x.Note(passedKey{}).([]*question)
	return questions
}

func passedFor[T matcher.ID](x Exchange, op *sekisho.Operation[T]) (*question, []T) {
	questions := passed(x)
	if validating, ok := x.Note(validatingKey{}).(*question); ok {
		questions = append(slices.Clip(questions), validating)
	}
	for _, q := range slices.Backward(questions) {
		if ids, ok := q.ids.([]T); ok && q.operation == op.Name() {
			return q, ids
		}
	}
	panic(fault.Misuse("no rule of the route %s has checked the operation %q", x.Route(), op.Name()))
}

// IDs returns the IDs that a rule allowed under op, and panics if none did.
func IDs[T matcher.ID](x Exchange, op *sekisho.Operation[T]) []T {
	_, ids := passedFor(x, op)
	return slices.Clone(ids)
}

// ID returns the first of [IDs].
func ID[T matcher.ID](x Exchange, op *sekisho.Operation[T]) T {
	_, ids := passedFor(x, op)
	return ids[0]
}

// Change returns the change that a rule allowed under op.
func Change[T matcher.ID](x Exchange, op *sekisho.Operation[T]) map[string]any {
	q, _ := passedFor(x, op)
	return maps.Clone(q.change)
}

// Rows returns the rows that a rule loaded under op.
func Rows[M any, T matcher.ID](x Exchange, op *sekisho.Operation[T]) []M {
	return slices.Clone(loaded[M](x, op.Name()))
}

// Row returns the first of [Rows].
func Row[M any, T matcher.ID](x Exchange, op *sekisho.Operation[T]) M {
	return loaded[M](x, op.Name())[0]
}

// loaded looks only at the rule whose IDs the handler gets.
func loaded[M any](x Exchange, operation string) []M {
	for _, q := range slices.Backward(passed(x)) {
		if q.operation != operation {
			continue
		}
		if rows, ok := q.rows.(*[]M); ok {
			return *rows
		}
		break
	}
	panic(fault.Misuse("no rule of the route %s has loaded a %T under the operation %q", x.Route(), *new(M), operation))
}

// Recheck repeats the checks that the route's rules made, through authz.
func Recheck(x Exchange, authz *sekisho.Authorizer) error {
	questions := passed(x)
	if len(questions) == 0 {
		return fault.Misuse("no rule of the route %s has made a check to repeat", x.Route())
	}
	for _, q := range questions {
		if err := q.decide(x, authz); err != nil {
			return err
		}
	}
	return nil
}
