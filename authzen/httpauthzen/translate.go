package httpauthzen

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// These are the only types of subject. If the type "team" made the subject "team:night",
// a user could trick a caller that forwards their input into asking as a role.
const (
	userType      = "user"
	anonymousType = "anonymous"
)

// unknownError is bad input that names nothing known here. An evaluation
// refuses it, whereas a search finds nothing and says why.
type unknownError struct{ error }

func (e unknownError) Unwrap() error { return e.error }

func unknown(format string, args ...any) error {
	return unknownError{fault.Invalid(format, args...)}
}

// translator turns the parts of one HTTP request into the checker's terms.
type translator struct {
	*server
	isRole func(name string) bool
	// plans spares a batch from working out its default action for each item.
	plans map[planKey]plan
}

type planKey struct {
	action *action
	kind   string
}

// plan is what an action means on a kind.
type plan struct {
	operation *check.Operation
	set       map[string]any
	err       error
}

func (s *server) newTranslator(ctx context.Context) (*translator, error) {
	isRole, err := s.roleTest(ctx)
	return &translator{server: s, isRole: isRole, plans: map[planKey]plan{}}, err
}

// roleTest tells roles from users. A prefix does that by itself; where the guard
// adds none, a role is any name that some grant gives out, in the policy or outside it.
func (s *server) roleTest(ctx context.Context) (func(name string) bool, error) {
	if s.guard.SubjectOf("x") != "x" {
		return func(string) bool { return false }, nil
	}
	now, err := s.checker.Current(ctx)
	if err != nil {
		return nil, err
	}
	if s.checker.Model().Ordinary() == nil {
		return func(name string) bool {
			for range now.Index.GrantsTo(name) {
				return true
			}
			return s.isDeclaredRole(name)
		}, nil
	}
	roles := map[string]bool{}
	for stored := range now.Index.Rows() {
		if stored.Row.Type == "g" {
			roles[stored.Row.WithoutEnd().Values[1]] = true
		}
	}
	return func(name string) bool { return roles[name] || s.isDeclaredRole(name) }, nil
}

func (s *server) isDeclaredRole(name string) bool {
	return s.isCommonRole(name) || slices.ContainsFunc(s.checker.DeclaredGrants(), func(g *schema.TableGrant) bool { return g.Gives(name) })
}

// isCommonRole reports whether every user holds the role.
func (s *server) isCommonRole(name string) bool {
	everyone, signedIn := s.checker.Everyone()
	return name != "" && (name == everyone || name == signedIn)
}

func (t *translator) question(r request) (check.Question, error) {
	subject, err := t.subject(*r.Subject)
	if err != nil {
		return check.Question{}, err
	}
	p := t.plan(r.Action, r.Resource.Type)
	if p.err != nil {
		return check.Question{}, p.err
	}
	return check.Question{Subject: subject, Operation: p.operation, ID: r.Resource.ID, Set: p.set}, checkID(p.operation, r.Resource.ID)
}

func checkSubjectType(e entity) error {
	if e.Type != userType && e.Type != anonymousType {
		return unknown("subject.type must be %q or %q, not %.60q", userType, anonymousType, e.Type)
	}
	return nil
}

func (t *translator) subject(e entity) (string, error) {
	if err := checkSubjectType(e); err != nil {
		return "", err
	}
	if e.Type == anonymousType {
		return check.Anonymous, nil
	}
	subject := string(t.guard.SubjectOf(e.ID))
	if id, ok := t.userID(subject); !ok || id != e.ID {
		return "", unknown("subject.id %.60q does not name a user", e.ID)
	}
	return subject, nil
}

// userID is the reverse of subject, for exactly the subjects that a request can name.
func (t *translator) userID(subject string) (id string, ok bool) {
	id, ok = t.guard.UserID(sekisho.Subject(subject))
	return id, ok && id != "" && utf8.ValidString(id) && !t.isRole(subject)
}

func checkID(op *check.Operation, id string) error {
	if err := op.Kind.Canonical(id); err != nil {
		return unknownError{fmt.Errorf("resource.id: %w", err)}
	}
	return nil
}

func (t *translator) plan(a *action, kind string) plan {
	key := planKey{a, kind}
	p, ok := t.plans[key]
	if !ok {
		p.operation, p.err = t.operation(a.Name, kind)
		if p.err == nil {
			p.operation, p.set, p.err = t.change(p.operation, a.Properties)
		}
		t.plans[key] = p
	}
	return p
}

func (t *translator) operation(name, kind string) (*check.Operation, error) {
	if op, ok := t.checker.Operation(name); ok {
		if op.Kind.Name != kind {
			return nil, unknown("the operation %q takes a resource of type %q, not %.60q", name, op.Kind.Name, kind)
		}
		return op, nil
	}
	if !t.config.AllowBareActions {
		return nil, unknown("action.name %.60q is not a declared operation", name)
	}
	op, err := t.checker.Bare(kind, kind, name)
	if errors.Is(err, fault.ErrInvalid) {
		return nil, unknownError{err}
	}
	return op, err
}
