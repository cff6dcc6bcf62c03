package rules

import (
	"context"
	"errors"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// question is what one request asks under one rule. It can be decided again.
type question struct {
	guard     *Guard
	anonymous bool // whether its own rule allows anonymous callers
	operation string
	ids       any              // a []T for the operation's T
	texts     []string         // the same IDs, spelled
	sent      map[string]field // by column; nil if the request is no update
	change    map[string]any
	loads     bool // whether the next decision reads the rows
	rows      any  // a *[]M, once a rule from Load has allowed them
	authorize func(ctx context.Context, authz *sekisho.Authorizer, subject sekisho.Subject, change map[string]any) error
}

// decide asks who is calling each time: the host may have switched users since.
func (q *question) decide(x Exchange, authz *sekisho.Authorizer) error {
	subject, err := q.guard.caller(x, q.anonymous)
	if err != nil {
		return err
	}
	return q.authorize(x.Request().Context(), authz, subject, q.change)
}

// operation hides the ID type, so that Rule needs no type parameter.
type operation interface {
	Name() string
	Columns() []string
	Column(key string) (column string, ok bool)
	kind() matcher.AnyKind
	unknownTo(*sekisho.Authorizer) error
	parse(texts []string) (ask func(parents []string) *question, err error)
}

type typedOperation[T matcher.ID] struct {
	*sekisho.Operation[T]
	// newRows makes a destination for the rows, if the rule loads them.
	newRows func() any
}

func (o typedOperation[T]) kind() matcher.AnyKind { return o.Kind() }

// unknownTo also notices a copy that was changed after the authorizer got the operation, and a model of another table.
// With no IDs, Explain looks the declaration up and stops before any query.
func (o typedOperation[T]) unknownTo(authz *sekisho.Authorizer) error {
	if _, err := o.Explain(context.Background(), authz, "audit"); errors.Is(err, fault.ErrMisuse) {
		return err
	}
	if o.newRows == nil {
		return nil
	}
	checker := check.Of(authz)
	kind, _ := checker.Kind(o.Kind().Name())
	_, err := checker.Destination(context.Background(), kind, o.newRows())
	return err
}

func (o typedOperation[T]) parse(texts []string) (func([]string) *question, error) {
	ids, distinct := make([]T, 0, len(texts)), make([]string, 0, len(texts))
	seen := make(map[T]bool, len(texts))
	for _, text := range texts {
		id, err := o.Kind().Parse(text)
		if err != nil {
			return nil, err
		}
		if !seen[id] {
			seen[id] = true
			ids, distinct = append(ids, id), append(distinct, text)
		}
	}
	return func(parents []string) *question {
		op := o.Operation
		for _, ref := range parents {
			op = op.Within(ref)
		}
		q := &question{operation: op.Name(), ids: ids, texts: distinct, loads: o.newRows != nil}
		q.authorize = func(ctx context.Context, authz *sekisho.Authorizer, subject sekisho.Subject, change map[string]any) (err error) {
			op, rows := op, any(nil)
			if q.loads {
				rows = o.newRows()
				op = op.Into(rows)
			}
			if len(change) > 0 {
				err = op.AuthorizeUpdate(ctx, authz, subject, change, ids...)
			} else {
				err = op.Authorize(ctx, authz, subject, ids...)
			}
			if err == nil && rows != nil {
				q.rows = rows
			}
			return err
		}
		return q
	}, nil
}

func (r Rule) readOperation(req *request) (*question, error) {
	params := make([]string, 0, 8) // on the stack
	for i := range req.ParamCount() {
		params = append(params, req.ParamName(i))
	}
	if err := r.misfit(req.Request().Method, params); err != nil {
		return nil, err
	}
	texts, err := r.readIDs(req, r.source, r.operation.kind())
	if err != nil {
		return nil, err
	}
	ask, err := r.operation.parse(texts)
	if err != nil {
		return nil, fault.Invalid("%s: %w", r.source.describe(), err)
	}
	refs := make([]string, len(r.parents))
	for i, parent := range r.parents {
		if refs[i], err = r.readParent(req, parent); err != nil {
			return nil, err
		}
	}
	q := ask(refs)
	if q.sent, err = r.readColumns(req, q.texts); err != nil {
		return nil, err
	}
	q.change = r.changeIn(q.sent)
	return q, nil
}

func (r Rule) readIDs(req *request, source Source, kind matcher.AnyKind) ([]string, error) {
	texts, err := source.read(req, kind)
	// Under a column's name, the body's value is checked as a part of the change.
	if err == nil && source.place == inQuery && !r.isSettable(source.name) {
		err = source.screenBody(req, texts)
	}
	return texts, err
}

func (r Rule) readParent(req *request, p parent) (ref string, err error) {
	texts, err := r.readIDs(req, p.source, p.kind)
	if err != nil {
		return "", err
	}
	if len(texts) > 1 {
		return "", fault.Invalid("%s must be one ID, not %d", p.source.describe(), len(texts))
	}
	kind := schema.Of(p.kind)
	if err := kind.Canonical(texts[0]); err != nil {
		return "", fault.Invalid("%s: %w", p.source.describe(), err)
	}
	return kind.Ref(texts[0]), nil
}
