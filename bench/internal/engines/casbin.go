package engines

import (
	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// casbinModel has one g() for each level, so it needs no domain matching
// function, and puts them after the cheap terms. See https://casbin.org/docs/rbac-with-domains/.
const casbinModel = `
[request_definition]
r = sub, comic, department, obj, act

[policy_definition]
p = sub, obj, act

[role_definition]
g = _, _, _

[policy_effect]
e = some(where (p.eft == allow))

[matchers]
m = r.act == p.act && r.obj == p.obj && (g(r.sub, p.sub, r.comic) || g(r.sub, p.sub, r.department) || g(r.sub, p.sub, "*"))
`

func newCasbin(w *world.World, requests []world.Request, keepMemo bool) (Decide, error) {
	m, err := model.NewModelFromString(casbinModel)
	if err != nil {
		return nil, err
	}
	enforcer, err := casbin.NewEnforcer(m)
	if err != nil {
		return nil, err
	}
	var permissions, grants [][]string
	for _, p := range w.Permissions {
		permissions = append(permissions, []string{p.Role, p.Object, p.Action})
	}
	for _, g := range w.Grants {
		grants = append(grants, []string{g.Subject, g.Role, g.Domain})
	}
	if _, err := enforcer.AddPolicies(permissions); err != nil {
		return nil, err
	}
	if _, err := enforcer.AddGroupingPolicies(grants); err != nil {
		return nil, err
	}

	inputs := make([][]any, len(requests))
	for i, r := range requests {
		inputs[i] = []any{r.Subject, r.Comic, r.Department, r.Object, r.Action}
	}
	if keepMemo {
		for _, input := range inputs {
			if _, err := enforcer.Enforce(input...); err != nil {
				return nil, err
			}
		}
	}
	return func(i int) (bool, error) {
		if i == 0 && !keepMemo {
			// Casbin remembers every answer of g(), so a second pass over the requests
			// would time a cache. This drops the memo and keeps the role links.
			enforcer.SetRoleManager(enforcer.GetRoleManager())
		}
		return enforcer.Enforce(inputs[i]...)
	}, nil
}
