package middleware

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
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
func (q *question) decide(c *gin.Context, authz *sekisho.Authorizer) error {
	subject, err := q.guard.caller(c, q.anonymous)
	if err != nil {
		return err
	}
	return q.authorize(c.Request.Context(), authz, subject, q.change)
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
	params := make([]string, len(req.c.Params))
	for i, param := range req.c.Params {
		params[i] = param.Key
	}
	if err := r.misfit(req.c.Request.Method, params); err != nil {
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

type (
	passedKey     struct{}
	validatingKey struct{}
)

// passed returns the questions that rules have allowed for this request.
func passed(c *gin.Context) []*question {
	value, _ := c.Get(passedKey{})
	questions, _ := value.([]*question)
	return questions
}

func passedFor[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) (*question, []T) {
	questions := passed(c)
	if value, validating := c.Get(validatingKey{}); validating {
		questions = append(slices.Clip(questions), value.(*question))
	}
	for _, q := range slices.Backward(questions) {
		if ids, ok := q.ids.([]T); ok && q.operation == op.Name() {
			return q, ids
		}
	}
	panic(fault.Misuse("no rule of the route %s has checked the operation %q", c.FullPath(), op.Name()))
}

// IDs returns the IDs for which [Require] allowed op, in the request's order and
// without repeats. There is at least one. It panics on a route that does not
// require op, since GORM would read an empty list as every row.
func IDs[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) []T {
	_, ids := passedFor(c, op)
	return slices.Clone(ids)
}

// ID returns the first of [IDs], which for a [Path] is the only one.
func ID[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) T {
	_, ids := passedFor(c, op)
	return ids[0]
}

// Change returns the change that [Require] allowed under op, keyed by the
// declared columns, or nil if the request changes none. It panics as [IDs] does.
// Under [Rule.WholeRecord] it is empty if nothing changed, and a validator
// sees every declared column that was sent.
//
// A form's values are strings. A JSON value is nil, a bool, a string, an int64,
// a json.Number for any other number, or a json.RawMessage for an array or object.
// A parent's integer ID is a number even if JSON had it in quotes.
// Whether a value suits its column is for [Rule.Validate] to say.
func Change[T matcher.ID](c *gin.Context, op *sekisho.Operation[T]) map[string]any {
	q, _ := passedFor(c, op)
	return maps.Clone(q.change)
}

// Recheck repeats the checks that the route's rules made, through authz and for
// whoever the caller is now. Pass the authorizer that Authorizer.Transaction
// gives, and nothing that was checked can move before the transaction ends.
// A rule from [Load] reads its rows again, so [Rows] then has them as they are under the locks.
func Recheck(c *gin.Context, authz *sekisho.Authorizer) error {
	questions := passed(c)
	if len(questions) == 0 {
		return fault.Misuse("no rule of the route %s has made a check to repeat", c.FullPath())
	}
	for _, q := range questions {
		if err := q.decide(c, authz); err != nil {
			return err
		}
	}
	return nil
}
