package check

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// CandidateActions returns, sorted, the actions on an object that some permission spells, and that the case's subject
// might have on its one ID. Where a row can stand for several, it has those that any row or operation spells. It decides nothing.
func (c *Checker) CandidateActions(ctx context.Context, k Case, object string) ([]string, error) {
	model := c.Model()
	if err := model.Ordinary(); err != nil {
		return nil, fmt.Errorf("bare actions cannot be listed under this model: %w", err)
	}
	f, err := c.validateAndGather(ctx, []Case{k})
	if err != nil {
		return nil, err
	}
	demands, refused := f.demandsOf(&k, k.IDs[0])
	if refused.refused() {
		return nil, nil
	}
	policy, actions := f.policyOf(k.Subject), map[string]bool{}
	literalObjects, literalActions := model.Literal()
	take := func(p index.Permission) {
		if p.Action != "" && (p.Object == object || !literalObjects) && (literalActions || !strings.ContainsAny(p.Action, "*|^$")) {
			actions[p.Action] = true
		}
	}
	if literalActions && len(model.Supers()) == 0 {
		roles, err := model.Roles(policy, demands[0].request(k.Subject))
		for _, role := range roles {
			for p := range policy.PermissionsOf(role) {
				take(p)
			}
		}
		return slices.Sorted(maps.Keys(actions)), err
	}
	for p := range policy.Permissions() {
		take(p)
	}
	for _, op := range c.operations {
		for _, needed := range op.Needs {
			take(index.Permission{Object: needed.Object, Action: needed.Action})
		}
	}
	return slices.Sorted(maps.Keys(actions)), nil
}
