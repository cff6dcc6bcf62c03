package check

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/index"
)

// CandidateActions returns, sorted, the actions on an object for which some role of the case's subject
// has a permission, in any domain. The roles are those that it holds on the case's one ID. It decides nothing.
func (c *Checker) CandidateActions(ctx context.Context, k Case, object string) ([]string, error) {
	if !c.Model().Standard() {
		return nil, fault.Unsupported("only the standard model can list bare actions")
	}
	f, err := c.validateAndGather(ctx, []Case{k})
	if err != nil {
		return nil, err
	}
	demands, refused := f.demandsOf(&k, k.IDs[0])
	if refused.refused() {
		return nil, nil
	}
	request, policy, actions := demands[0].request(k.Subject), f.policyOf(k.Subject), map[string]bool{}
	for _, role := range policy.Reached([]string{k.Subject}, index.Domains{List: request.Chain, Things: request.Things}) {
		for permission := range policy.PermissionsOf(role) {
			if permission.Object == object {
				actions[permission.Action] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(actions)), nil
}
