package rules

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Bound is a rule under one guard.
type Bound struct {
	guard   *Guard
	rule    Rule
	mistake error
}

// Bind settles all about a rule that no request changes.
func (g *Guard) Bind(rule Rule) *Bound {
	if rule.mode == modeOperation && g.authz != nil {
		rule.kind, _ = check.Of(g.authz).Kind(rule.operation.kind().Name())
	}
	return &Bound{guard: g, rule: rule, mistake: g.mistakeIn(rule)}
}

// Guard returns the guard that bound the rule.
func (b *Bound) Guard() *Guard { return b.guard }

// LeavesCheck reports whether the handler must run behind a [Gate].
func (b *Bound) LeavesCheck() bool { return b.rule.mode == modeInHandler }

// PathParams returns the names of the path parameters that the rule reads.
func (b *Bound) PathParams() (names []string) {
	for _, source := range b.rule.sources() {
		if source.place == inPath && !slices.Contains(names, source.name) {
			names = append(names, source.name)
		}
	}
	return names
}

// Admit reports whether the handler may run. If not, it has refused the request.
func (b *Bound) Admit(x Exchange) bool {
	err := b.admit(x)
	if err != nil {
		b.guard.Refuse(x, err)
	}
	return err == nil
}

func (b *Bound) admit(x Exchange) error {
	if b.mistake != nil {
		return b.mistake
	}
	req := &request{Exchange: x, config: &b.guard.config}
	if b.rule.mode == modePublic {
		return b.rule.validate(req, nil)
	}
	if b.rule.anonymous != b.guard.allowsAnonymous(x) { // an earlier rule may have allowed them
		x.SetNote(anonymousKey{b.guard}, b.rule.anonymous)
	}
	if _, err := b.guard.Subject(x); err != nil {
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
		err = asked.decide(x, b.guard.authz)
	}
	if err != nil {
		return err
	}
	x.SetNote(passedKey{}, append(slices.Clip(passed(x)), asked))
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
		req.SetNote(validatingKey{}, asked)
		defer req.SetNote(validatingKey{}, nil)
	}
	for _, validate := range r.validators {
		err := validate(req.Exchange)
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
