package engines

import (
	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// NewSekisho decides by the policy that the authorizer holds. The result is safe for concurrent use.
func NewSekisho(authz *sekisho.Authorizer, requests []world.Request) Decide {
	inputs := make([]engine.Request, len(requests))
	for i, r := range requests {
		inputs[i] = input(r)
	}
	return func(i int) (bool, error) { return resolved(authz, &inputs[i]) }
}

// AskSekisho answers a request that was not built beforehand.
func AskSekisho(authz *sekisho.Authorizer, r world.Request) (bool, error) {
	request := input(r)
	return resolved(authz, &request)
}

func input(r world.Request) engine.Request {
	return engine.Request{Subject: r.Subject, Target: r.Comic, Object: r.Object, Action: r.Action, Chain: r.Chain()}
}

// resolved makes the calls that Authorize makes once its query has returned.
func resolved(authz *sekisho.Authorizer, request *engine.Request) (bool, error) {
	checker := check.Of(authz)
	return checker.Model().Allows(checker.Held().Index, *request)
}
