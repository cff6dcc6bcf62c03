package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
)

// Vocabulary is what the host has declared, and what the caller's rows and roles name.
type Vocabulary struct {
	Kinds       []Kind       `json:"kinds"`
	Operations  []Operation  `json:"operations"`
	Objects     []string     `json:"objects"`
	Actions     []string     `json:"actions"`
	Permissions []Permission `json:"permissions"`
}

// Kind is a declared kind.
type Kind struct {
	Name   string `json:"name"`
	Domain bool   `json:"domain"`
	Parent string `json:"parent,omitempty"`
}

// Operation is a declared operation.
type Operation struct {
	Name string `json:"name"`
	Kind string `json:"kind"`
	Permission
}

// Vocabulary lists the kinds, operations, objects and actions.
func (e *Editor) Vocabulary(ctx context.Context, caller string) (Vocabulary, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return Vocabulary{}, err
	}
	known, err := v.known(ctx)
	if err != nil {
		return Vocabulary{}, err
	}
	vocabulary := Vocabulary{
		Kinds: []Kind{}, Operations: []Operation{},
		Permissions: slices.SortedFunc(maps.Keys(known.permissions), comparePermissions),
	}
	vocabulary.Objects, vocabulary.Actions = axes(vocabulary.Permissions)
	for _, kind := range v.checker.Kinds() {
		shown := Kind{Name: kind.Name, Domain: kind.Domain}
		if kind.Parent != nil {
			shown.Parent = kind.Parent.Name
		}
		vocabulary.Kinds = append(vocabulary.Kinds, shown)
	}
	for _, op := range v.checker.Operations() {
		vocabulary.Operations = append(vocabulary.Operations, Operation{op.Name, op.Kind.Name, Permission(op.Needs[0])})
	}
	return vocabulary, nil
}

func axes(permissions []Permission) (objects, actions []string) {
	distinct := func(part func(Permission) string) []string {
		names := mapped(permissions, part)
		slices.Sort(names)
		return slices.Compact(names)
	}
	return distinct(func(p Permission) string { return p.Object }), distinct(func(p Permission) string { return p.Action })
}

// declaredPermissions returns those that the host's operations need, and the editor's own.
func (v *view) declaredPermissions() []Permission {
	declared := []Permission{{policyObject, watchAction}, {policyObject, editAction}}
	for _, op := range v.checker.Operations() {
		for _, needed := range op.Needs {
			declared = append(declared, Permission(needed))
		}
		for _, column := range op.Columns {
			if column.Object != "" {
				declared = append(declared, Permission{column.Object, column.Action})
			}
		}
	}
	return declared
}

// names is what the caller can know of.
type names struct {
	people, roles map[string]bool
	permissions   map[Permission]bool
}

// known gathers the names in the rows that the caller may see, and the roles and permissions that they hold in their domains.
func (v *view) known(ctx context.Context) (names, error) {
	known := names{people: map[string]bool{}, roles: map[string]bool{}, permissions: setOf(v.declaredPermissions())}
	subjects := map[string]bool{}
	err := v.eachVisible(ctx, func(row adapter.Row) {
		if !v.readable(row) {
			return
		}
		subjects[subjectField(row)] = true
		if row.Type == grantType {
			subjects[roleField(row)] = true
		} else {
			known.permissions[permissionFields(row)] = true
		}
	})
	if err != nil {
		return names{}, err
	}
	if !v.watch.everywhere() {
		own, err := v.graph(ctx, []string{v.caller}, towardsRoles(v.index))
		if err != nil {
			return names{}, err
		}
		holdings := holdingsOf(v.index)
		for _, domain := range own.turningPoints(v.caller, v.roots(v.watch)) {
			maps.Copy(subjects, setOf(v.index.Roles(v.caller, v.chains[domain])))
			maps.Copy(known.permissions, holdings.of(v.caller, v.chains[domain]))
		}
	}
	for subject := range subjects {
		if v.role(subject) {
			known.roles[subject] = true
		} else {
			known.people[subject] = true
		}
	}
	return known, nil
}
