package rules

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// WholeRecord leaves the columns whose values are the stored ones out of the change.
func (r Rule) WholeRecord(readOnly ...string) Rule {
	r.wholeRecord, r.readOnly = true, slices.Concat(r.readOnly, readOnly)
	return r
}

func (r Rule) isKey(key string) bool {
	return r.wholeRecord && schema.SameColumn(key, r.kind.KeyColumn)
}

// recordColumn returns the column that a key spells, among those that a body may have.
func (r Rule) recordColumn(key string) (column string, ok bool) {
	if r.isKey(key) {
		return r.kind.KeyColumn, true
	}
	if i := slices.IndexFunc(r.readOnly, func(column string) bool { return schema.SameColumn(key, column) }); i >= 0 {
		return r.readOnly[i], true
	}
	return r.operation.Column(key)
}

func (r Rule) inRecord(key string) bool {
	_, ok := r.recordColumn(key)
	return ok
}

// repeatsKey refuses a record whose key is not that of every target. It needs nothing stored.
func repeatsKey(key string, value any, ids []string) error {
	text := fmt.Sprint(value) // a number as it was written
	if _, isBool := value.(bool); value == nil || isBool || slices.ContainsFunc(ids, func(id string) bool { return id != text }) {
		return fault.Invalid("%.64q cannot be changed: it must be the ID that the request names", key)
	}
	return nil
}

// decideRecord settles the operation's own right before it reads a row, so that
// nothing stored can show in the answer to a caller without that right. Only the
// last decision loads, so that the model's hooks run once, and never for a refusal.
func (r Rule) decideRecord(req *request, q *question) error {
	authz, sent, loads := q.guard.authz, q.sent, q.loads
	q.change, q.loads = map[string]any{}, false
	if err := q.decide(req.Exchange, authz); err != nil {
		return err
	}
	values := make(map[string]schema.Sent, len(sent))
	for column, field := range sent {
		values[column] = schema.Sent{Value: field.value, InForm: req.format().isForm()}
	}
	unchanged, err := check.Of(authz).Unchanged(req.Request().Context(), r.kind, q.texts, values)
	if err != nil {
		return err
	}
	var dropped []string
	for _, column := range slices.Sorted(maps.Keys(sent)) {
		switch field := sent[column]; {
		case slices.Contains(unchanged, column):
			dropped = append(dropped, field.key)
		case r.isSettable(column):
			q.change[column] = field.value
		default:
			return fault.Invalid("%.64q cannot be changed here; the columns are %s", field.key, r.columnList())
		}
	}
	if q.loads = loads; loads || len(q.change) > 0 {
		if err := q.decide(req.Exchange, authz); err != nil {
			return err
		}
	}
	// The row may change after it was read, and a binder would then write the old value back.
	return r.dropFields(req, dropped)
}

func (g *Guard) mistakeInRecord(r Rule) error {
	for _, column := range r.readOnly {
		if r.isSettable(column) {
			return fault.Misuse("WholeRecord names %q as read-only, but %q sets it", column, r.operation.Name())
		}
	}
	for _, field := range r.besides {
		if r.inRecord(field) {
			return fault.Misuse("Besides names %q, which WholeRecord compares", field)
		}
	}
	err := check.Of(g.authz).CheckStored(context.Background(), r.kind, r.readOnly)
	if errors.Is(err, fault.ErrMisuse) { // an outage is no mistake, and must not outlast itself
		return fmt.Errorf("WholeRecord: %w", err)
	}
	return nil
}
