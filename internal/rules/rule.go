package rules

import (
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Rule says what a route demands of its callers. The bindings document each way to make one.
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
	validators     []Validator
}

// Validator judges a request before it is authorized.
type Validator func(Exchange) error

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

// Require checks op on every ID in source.
func Require[T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	if op == nil || op.Kind() == nil {
		return Rule{}
	}
	return Rule{mode: modeOperation, operation: typedOperation[T]{Operation: op}, source: source}
}

// Load is [Require], and also reads the rows into the GORM model M.
func Load[M any, T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	rule := Require(op, source)
	if rule.mode == modeOperation {
		rule.operation = typedOperation[T]{op, func() any { return new([]M) }}
	}
	return rule
}

// RequireEverywhere checks a permission in "*".
func RequireEverywhere(object, action string) Rule {
	return Rule{mode: modeEverywhere, object: object, action: action}
}

// InHandler demands an identity, and a check by the handler.
func InHandler() Rule { return Rule{mode: modeInHandler} }

// SignedIn demands only an identity.
func SignedIn() Rule { return Rule{mode: modeSignedIn} }

// Public demands nothing.
func Public() Rule { return Rule{mode: modePublic} }

// AllowAnonymous has a caller with no identity checked as sekisho.Anonymous.
func (r Rule) AllowAnonymous() Rule {
	r.anonymous = true
	return r
}

// Within demands that the targets lie in the parent that source names.
func (r Rule) Within(kind matcher.AnyKind, source Source) Rule {
	r.parents = append(slices.Clip(r.parents), parent{kind, source})
	return r
}

// Besides admits fields that are no columns.
func (r Rule) Besides(fields ...string) Rule {
	r.besides = slices.Concat(r.besides, fields)
	return r
}

// ChangeIn says where the change lies in the body.
func (r Rule) ChangeIn(field string) Rule {
	r.envelope = strings.Split(field, ".")
	return r
}

// Validate adds a validator.
func (r Rule) Validate(validate Validator) Rule {
	r.validators = append(slices.Clip(r.validators), validate)
	return r
}
