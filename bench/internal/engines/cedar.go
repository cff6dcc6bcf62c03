package engines

import (
	"errors"
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// cedarPolicy is for one role. cedar-go evaluates every policy for every request, so
// grants are memberships of groups, which a comic and its department name in attributes.
// See https://docs.cedarpolicy.com/bestpractices/bp-implementing-roles.html. All entities are in memory.
const cedarPolicy = `
permit (principal, action in Action::"%[1]s", resource)
when { principal in resource.%[1]s || principal in resource.department.%[1]s || principal in Group::"%[1]s@*" };
`

func newCedar(w *world.World, requests []world.Request) (Decide, error) {
	var text strings.Builder
	for _, role := range world.Roles() {
		fmt.Fprintf(&text, cedarPolicy, role)
	}
	policies, err := cedar.NewPolicySetFromBytes("roles.cedar", []byte(text.String()))
	if err != nil {
		return nil, err
	}
	entities := cedarEntities(w)

	inputs := make([]cedar.Request, len(requests))
	for i, r := range requests {
		inputs[i] = cedar.Request{Principal: uid("User", r.Subject), Action: uid("Action", r.Object+"."+r.Action), Resource: uid("Comic", r.Comic)}
	}
	return func(i int) (bool, error) {
		decision, diagnostic := cedar.Authorize(policies, entities, inputs[i])
		if len(diagnostic.Errors) > 0 {
			return false, errors.New(diagnostic.Errors[0].String())
		}
		return decision == cedar.Allow, nil
	}, nil
}

func cedarEntities(w *world.World) cedar.EntityMap {
	parents := map[cedar.EntityUID][]cedar.EntityUID{}
	for _, g := range w.Grants {
		user := uid("User", g.Subject)
		parents[user] = append(parents[user], uid("Group", g.Role+"@"+g.Domain))
	}
	for _, p := range w.Permissions {
		action := uid("Action", p.Object+"."+p.Action)
		parents[action] = append(parents[action], uid("Action", p.Role))
	}
	entities := cedar.EntityMap{}
	for member, groups := range parents {
		entities[member] = cedar.Entity{UID: member, Parents: cedar.NewEntityUIDSet(groups...)}
	}

	addDomain := func(domain cedar.EntityUID, attributes cedar.RecordMap) {
		for _, role := range world.Roles() {
			attributes[cedar.String(role)] = uid("Group", role+"@"+string(domain.ID))
		}
		entities[domain] = cedar.Entity{UID: domain, Attributes: cedar.NewRecord(attributes)}
	}
	for n := 1; n <= w.Departments; n++ {
		addDomain(uid("Department", world.Department(n)), cedar.RecordMap{})
	}
	for n := 1; n <= w.Comics; n++ {
		addDomain(uid("Comic", world.Comic(n)), cedar.RecordMap{"department": uid("Department", world.Department(w.DepartmentOf(n)))})
	}
	return entities
}

func uid(entityType cedar.EntityType, id string) cedar.EntityUID {
	return cedar.NewEntityUID(entityType, cedar.String(id))
}
