package engines

import (
	"context"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// opaModule looks everything up by key, and can exit at the first match. That, the prepared query
// and the store of parsed values follow https://openpolicyagent.org/docs/policy-performance.
const opaModule = `
package authz

default allow := false

allow if {
	some role
	data.grants[input.subject][input.chain[_]][role]
	data.permissions[role][input.object][input.action]
}
`

func newOPA(w *world.World, requests []world.Request) (Decide, error) {
	grants, permissions := map[string]any{}, map[string]any{}
	for _, g := range w.Grants {
		child(child(grants, g.Subject), g.Domain)[g.Role] = true
	}
	for _, p := range w.Permissions {
		child(child(permissions, p.Role), p.Object)[p.Action] = true
	}
	store := inmem.NewFromObjectWithOpts(map[string]any{"grants": grants, "permissions": permissions},
		inmem.OptRoundTripOnWrite(false), inmem.OptReturnASTValuesOnRead(true))
	ctx := context.Background()
	query, err := rego.New(rego.Query("data.authz.allow"), rego.Module("authz.rego", opaModule), rego.Store(store)).PrepareForEval(ctx)
	if err != nil {
		return nil, err
	}

	inputs := make([]ast.Value, len(requests))
	for i, r := range requests {
		inputs[i], err = ast.InterfaceToValue(map[string]any{"subject": r.Subject, "chain": r.Chain(), "object": r.Object, "action": r.Action})
		if err != nil {
			return nil, err
		}
	}
	// These spare each evaluation its timers, and a goroutine that watches the context.
	unmetered, unwatched := rego.EvalMetrics(metrics.NoOp()), rego.EvalExternalCancel(topdown.NewCancel())
	return func(i int) (bool, error) {
		results, err := query.Eval(ctx, rego.EvalParsedInput(inputs[i]), unmetered, unwatched)
		return results.Allowed(), err
	}, nil
}

// child returns the object under a key, which it makes if need be.
func child(parent map[string]any, key string) map[string]any {
	object, ok := parent[key].(map[string]any)
	if !ok {
		object = map[string]any{}
		parent[key] = object
	}
	return object
}
