package sekishotest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// Case is one line in a table of who may do what. [Allow], [Deny],
// [AllowAction] and [DenyAction] make them, and [Expect] runs them.
type Case struct {
	place   string
	subject sekisho.Subject
	doing   string
	allowed bool
	missing bool
	set     map[string]any
	roles   []string

	decide  func(ctx context.Context, authz *sekisho.Authorizer, set map[string]any) (bool, error)
	explain func(ctx context.Context, authz *sekisho.Authorizer, set map[string]any) (account, error)
}

// Allow expects that subject may do op to all of the IDs.
func Allow[T matcher.ID](subject sekisho.Subject, op *sekisho.Operation[T], ids ...T) Case {
	return operationCase(true, subject, op, ids)
}

// Deny expects that subject is refused op on the IDs, taken together. They
// must all exist, or else a slip in the test's data would pass for a denial.
func Deny[T matcher.ID](subject sekisho.Subject, op *sekisho.Operation[T], ids ...T) Case {
	return operationCase(false, subject, op, ids)
}

// AllowAction expects a true from [sekisho.Authorizer.Enforce].
func AllowAction(subject sekisho.Subject, target, object, action string) Case {
	return actionCase(true, subject, target, object, action)
}

// DenyAction expects a false from [sekisho.Authorizer.Enforce], for a target that exists.
func DenyAction(subject sekisho.Subject, target, object, action string) Case {
	return actionCase(false, subject, target, object, action)
}

// Setting makes the case an update of these columns, as [sekisho.Operation.AuthorizeUpdate] judges it.
func (c Case) Setting(columns map[string]any) Case {
	c.set = map[string]any{}
	maps.Copy(c.set, columns)
	return c
}

// WithRoles has the subject bring roles to the case, as [sekisho.WithRoles] does.
// Give a token's groups with their prefix: "group:eng".
func (c Case) WithRoles(roles ...string) Case {
	c.roles = slices.Concat(c.roles, roles)
	return c
}

// Missing makes a denial's case expect that a target, or a parent that it names, does not exist.
func (c Case) Missing() Case {
	c.missing = true
	return c
}

// Expect runs every case, and fails the test for each one that does not hold,
// with the case's line and the decision's explanation. An error is never taken for a denial.
func Expect(t testing.TB, authz *sekisho.Authorizer, cases ...Case) {
	t.Helper()
	if len(cases) == 0 {
		t.Error("sekishotest.Expect was given no cases")
	}
	for _, c := range cases {
		if c.decide == nil {
			t.Error("sekishotest.Expect was given an empty Case: make one with Allow or Deny")
		} else if err := c.run(contextOf(t), authz); err != nil {
			t.Errorf("%s: %s: %v", c.place, c.sentence(), err)
		}
	}
}

func (c Case) run(ctx context.Context, authz *sekisho.Authorizer) error {
	if c.allowed && c.missing {
		return errors.New("only a denial can be marked Missing")
	}
	if len(c.roles) > 0 {
		ctx = sekisho.WithRoles(ctx, c.subject, c.roles...)
	}
	allowed, err := c.decide(ctx, authz, c.set)
	if err != nil {
		return fmt.Errorf("no decision was made: %w", err)
	}
	if allowed && c.allowed {
		return nil
	}
	why, err := c.explain(ctx, authz, c.set)
	switch {
	case err != nil:
		return fmt.Errorf("it is %s, and explaining that failed: %w", outcome(allowed), err)
	case allowed != c.allowed:
		return fmt.Errorf("it is %s\n%s", outcome(allowed), why.text)
	case why.missing && !c.missing:
		return fmt.Errorf("it is denied, but only because something does not exist; add it to the data, or mark the case Missing\n%s", why.text)
	case !why.missing && c.missing:
		return fmt.Errorf("it is denied, but nothing is missing\n%s", why.text)
	}
	return nil
}

func (c Case) sentence() string {
	text := fmt.Sprintf("%s should be %s %s", c.subject, outcome(c.allowed), c.doing)
	if len(c.roles) > 0 {
		text += ", with the roles " + strings.Join(c.roles, ", ")
	}
	if c.set != nil {
		text += fmt.Sprintf(", setting %v", c.set)
	}
	return text
}

func outcome(allowed bool) string {
	if allowed {
		return "allowed"
	}
	return "denied"
}

func operationCase[T matcher.ID](allowed bool, subject sekisho.Subject, op *sekisho.Operation[T], ids []T) Case {
	ids = slices.Clone(ids)
	refs := make([]string, len(ids))
	for i, id := range ids {
		refs[i] = op.Kind().Ref(id)
	}
	return Case{
		place: callersPlace(), subject: subject, allowed: allowed,
		doing: fmt.Sprintf("%s on [%s]", op.Name(), strings.Join(refs, ", ")),
		decide: func(ctx context.Context, authz *sekisho.Authorizer, set map[string]any) (bool, error) {
			if set == nil {
				return op.Can(ctx, authz, subject, ids...)
			}
			err := op.AuthorizeUpdate(ctx, authz, subject, set, ids...)
			if errors.Is(err, sekisho.ErrDenied) {
				return false, nil
			}
			return err == nil, err
		},
		explain: func(ctx context.Context, authz *sekisho.Authorizer, set map[string]any) (account, error) {
			return explainOperation(ctx, authz, subject, op, ids, set)
		},
	}
}

func actionCase(allowed bool, subject sekisho.Subject, target, object, action string) Case {
	return Case{
		place: callersPlace(), subject: subject, allowed: allowed,
		doing: fmt.Sprintf("%s, %s on %s", object, action, target),
		decide: func(ctx context.Context, authz *sekisho.Authorizer, set map[string]any) (bool, error) {
			if set != nil {
				return false, errors.New("only an operation's case can set columns")
			}
			return authz.Enforce(ctx, string(subject), target, object, action)
		},
		explain: func(ctx context.Context, authz *sekisho.Authorizer, _ map[string]any) (account, error) {
			return explainAction(ctx, authz, subject, target, object, action)
		},
	}
}

// callersPlace is the line that called Allow or one of its kin, so that a failure points into the table.
func callersPlace() string {
	_, file, line, _ := runtime.Caller(3)
	return fmt.Sprintf("%s:%d", filepath.Base(file), line)
}

// contextOf outlives the test's own context, which ends before cleanups run.
func contextOf(t testing.TB) context.Context {
	return context.WithoutCancel(t.Context())
}
