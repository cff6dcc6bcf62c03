package middleware

import (
	"context"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Rule says what a route demands of its callers. Its methods return changed
// copies. The zero Rule fails the audit and refuses every request.
type Rule struct {
	mode           mode
	anonymous      bool
	object, action string       // for RequireEverywhere
	operation      operation    // for Require, as are all but the last
	kind           *schema.Kind // the operation's, as the guard's authorizer has settled it
	source         Source
	parents        []parent
	besides        []string
	envelope       envelope
	wholeRecord    bool
	readOnly       []string
	validators     []func(*gin.Context) error
}

type mode int

const (
	modeUnset mode = iota
	modePublic
	modeSignedIn
	modeInHandler
	modeEverywhere
	modeOperation
)

type parent struct {
	kind   matcher.AnyKind
	source Source
}

// Require lets a request through if the caller may do op to every ID in source.
// The handler gets those IDs from [IDs] or [ID].
//
// If op declares columns, the body (a JSON object or a form) is the change: it
// is checked as by op.AuthorizeUpdate, and the handler gets it from [Change].
// A GET, HEAD or DELETE with no body changes no column.
//
// To put one route in shadow mode, pass op.Shadowed(…).
func Require[T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	if op == nil || op.Kind() == nil {
		return Rule{}
	}
	return Rule{mode: modeOperation, operation: typedOperation[T]{Operation: op}, source: source}
}

// RequireEverywhere lets a request through if the caller holds the permission
// in the domain "*". It suits routes that name no IDs.
func RequireEverywhere(object, action string) Rule {
	return Rule{mode: modeEverywhere, object: object, action: action}
}

// InHandler demands an identity and leaves the check to the handler, as lists
// do. Any check or executed scope counts if it was given the *gin.Context or
// its request's context. A handler that answers below 400 without one has its
// answer replaced by a 500; what it wrote to the database is not undone.
func InHandler() Rule { return Rule{mode: modeInHandler} }

// SignedIn demands an identity and nothing else. It suits routes such as /me,
// which act only on the caller.
func SignedIn() Rule { return Rule{mode: modeSignedIn} }

// Public marks a route as open to anyone, with or without an identity.
func Public() Rule { return Rule{mode: modePublic} }

// AllowAnonymous has a caller with no identity checked as sekisho.Anonymous, who holds
// only the role of sekisho.Config.Everyone. If the check fails, here or in the handler,
// that caller gets a 401 where others get a 403. An error from [Identify] still refuses.
//
// It goes with [Require], [RequireEverywhere] and [InHandler].
func (r Rule) AllowAnonymous() Rule {
	r.anonymous = true
	return r
}

// Within also demands that every target lies in the one thing of that kind
// which source names, as in /projects/:project/documents/:id. The kind may be
// any ancestor of the operation's kind.
func (r Rule) Within(kind matcher.AnyKind, source Source) Rule {
	r.parents = append(slices.Clip(r.parents), parent{kind, source})
	return r
}

// Besides names fields that an update may carry, in its body or query, and that
// are no columns: a form's token, say. They are neither checked nor part of [Change].
func (r Rule) Besides(fields ...string) Rule {
	r.besides = slices.Concat(r.besides, fields)
	return r
}

// ChangeIn says where an update's change lies in the body: "article" for
// {"article": {"title": "x"}}, or for the form field article[title]. Dots lead
// deeper. Elsewhere the body may have only the rule's sources, and what [Rule.Besides] names.
func (r Rule) ChangeIn(field string) Rule {
	r.envelope = strings.Split(field, ".")
	return r
}

// Validate runs validate after identity and before authorization, so that a bad
// request is a 400 whatever it names. Both it and the handler can bind the body,
// and it can already call [IDs] and [Change], for what is about to be checked.
//
// An error that [Guard.Refuse] knows keeps its status; any other is a 400 whose
// text the caller sees. It runs for forbidden callers too, so it should judge
// the request alone and read nothing stored.
func (r Rule) Validate(validate func(*gin.Context) error) Rule {
	r.validators = append(slices.Clip(r.validators), validate)
	return r
}

// Handler turns a rule into a plain Gin handler, for a route or a group that
// you register yourself. It must come before the handlers that it protects.
// [Guard.Audit] sees it there, unless another function wraps it.
func (g *Guard) Handler(rule Rule) gin.HandlerFunc {
	if rule.mode == modeOperation && g.authz != nil {
		rule.kind, _ = check.Of(g.authz).Kind(rule.operation.kind().Name())
	}
	return (&boundRule{guard: g, rule: rule, mistake: g.mistakeIn(rule)}).serve
}

type boundRule struct {
	guard   *Guard
	rule    Rule
	mistake error
}

func (b *boundRule) serve(c *gin.Context) {
	if c.Request == nil {
		c.Set(probeKey{}, b) // only the audit calls without a request
		c.Abort()
		return
	}
	admitted := false
	defer func() {
		if !admitted { // middleware that recovers from a panic may let the chain go on
			c.Abort()
		}
	}()
	if err := b.admit(c); err != nil {
		b.guard.Refuse(c, err)
		return
	}
	admitted = true
	if b.rule.mode == modeInHandler {
		b.guard.demandCheck(c)
	}
}

func (b *boundRule) admit(c *gin.Context) error {
	if b.mistake != nil {
		return b.mistake
	}
	req := &request{c: c, config: &b.guard.config}
	if b.rule.mode == modePublic {
		return b.rule.validate(req, nil)
	}
	if b.rule.anonymous != b.guard.allowsAnonymous(c) { // an earlier rule may have allowed them
		c.Set(anonymousKey{b.guard}, b.rule.anonymous)
	}
	if _, err := b.guard.Subject(c); err != nil {
		return err
	}
	asked, err := b.rule.read(req)
	if err != nil {
		return err
	}
	if err := b.rule.validate(req, asked); err != nil || asked == nil {
		return err
	}
	asked.guard, asked.anonymous = b.guard, b.rule.anonymous
	if b.rule.wholeRecord && asked.sent != nil {
		err = b.rule.decideRecord(req, asked)
	} else {
		err = asked.decide(c, b.guard.authz)
	}
	if err != nil {
		return err
	}
	c.Set(passedKey{}, append(slices.Clip(passed(c)), asked))
	return nil
}

// read returns what the request asks of this rule, or nil if that is for the handler to say.
func (r Rule) read(req *request) (*question, error) {
	switch r.mode {
	case modeOperation:
		return r.readOperation(req)
	case modeEverywhere:
		return &question{authorize: r.authorizeEverywhere}, nil
	default:
		return nil, nil
	}
}

func (r Rule) authorizeEverywhere(ctx context.Context, authz *sekisho.Authorizer, subject sekisho.Subject, _ map[string]any) error {
	allowed, err := authz.Enforce(ctx, string(subject), "*", r.object, r.action)
	if err == nil && !allowed {
		return sekisho.ErrDenied
	}
	return err
}

func (r Rule) validate(req *request, asked *question) error {
	if len(r.validators) == 0 {
		return nil
	}
	if err := req.holdBody(); err != nil {
		return err
	}
	if asked != nil {
		req.c.Set(validatingKey{}, asked)
		defer req.c.Delete(validatingKey{})
	}
	for _, validate := range r.validators {
		err := validate(req.c)
		req.rewind()
		if err == nil {
			continue
		}
		if _, classed := problemOf(err); classed {
			return err
		}
		return fault.Invalid("%w", err)
	}
	return nil
}
