package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

// Vocabulary is what the host has declared, and what the caller's rows and roles name.
type Vocabulary struct {
	Kinds       []Kind       `json:"kinds"`
	Operations  []Operation  `json:"operations"`
	Objects     []string     `json:"objects"`
	Actions     []string     `json:"actions"`
	Permissions []Permission `json:"permissions"`
	Everyone    string       `json:"everyone,omitempty"`
	SignedIn    string       `json:"signed_in,omitempty"`
	// Patterns are those of the permissions that stand for others.
	Patterns []Permission `json:"patterns,omitempty"`
	Model    Model        `json:"model"`
	// Labels are there if a language was asked for.
	Labels *language.Labels `json:"labels,omitempty"`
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
	Also []Permission `json:"also,omitempty"`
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
	vocabulary.Patterns, vocabulary.Model = kept(vocabulary.Permissions, v.isPattern), v.describeModel()
	vocabulary.Everyone, vocabulary.SignedIn = v.checker.Everyone()
	for _, kind := range v.checker.Kinds() {
		shown := Kind{Name: kind.Name, Domain: v.isDomain(kind) && !v.domainless()}
		if kind.Parent != nil {
			shown.Parent = kind.Parent.Name
		}
		vocabulary.Kinds = append(vocabulary.Kinds, shown)
	}
	for _, op := range v.checker.Operations() {
		needs := needsOf(op)
		vocabulary.Operations = append(vocabulary.Operations, Operation{op.Name, op.Kind.Name, needs[0], needs[1:]})
	}
	if v.language != "" {
		vocabulary.Labels = v.knownLabels(known.roles, vocabulary.Objects, vocabulary.Actions)
	}
	return vocabulary, nil
}

// knownLabels leaves out the labels of names that the caller cannot know of.
func (v *view) knownLabels(roles map[string]bool, objects, actions []string) *language.Labels {
	labels := v.labels().Over(language.Labels{})
	if !v.watch.everywhere() {
		maps.DeleteFunc(labels.Roles, func(role string, _ language.Label) bool { return !roles[role] })
		// The access review names the right to ask for decisions, whose name is ours and no secret.
		objects = append(slices.Clip(objects), "decision")
		maps.DeleteFunc(labels.Objects, func(object string, _ language.Label) bool { return !slices.Contains(objects, object) })
		maps.DeleteFunc(labels.Actions, func(action string, _ language.Label) bool { return !slices.Contains(actions, action) })
	}
	return &labels
}

func needsOf(op *check.Operation) []Permission {
	return mapped(op.Needs, func(p check.Permission) Permission { return Permission(p) })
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
		declared = append(declared, needsOf(op)...)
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
	tooMany       []string // the tables that may hold more
}

// known gathers the declared names, those in the rows that the caller may see, and the roles and permissions that they hold in their domains.
func (v *view) known(ctx context.Context) (names, error) {
	known := names{people: map[string]bool{}, roles: map[string]bool{}, permissions: setOf(v.declaredPermissions())}
	subjects := setOf(v.declaredRoles())
	for _, super := range v.supers {
		subjects[super.Name] = true
	}
	err := v.eachVisible(ctx, func(row adapter.Row) {
		if !v.readable(row) {
			return
		}
		subjects[v.subjectField(row)] = true
		if row.Type == grantType {
			subjects[roleField(row)] = true
		} else {
			known.permissions[v.permissionFields(row)] = true
		}
	})
	if err != nil {
		return names{}, err
	}
	if !v.watch.everywhere() {
		roots := v.roots(v.watch)
		x := v.extras().only(v.governs)
		if err := x.bring(ctx, v.caller); err != nil {
			return names{}, err
		}
		// The roles that they hold further in are named by rows that they see, or by declarations.
		if err := x.forward(ctx, []string{v.caller}, at(v.chainsOf(roots)...), nil, v.index); err != nil {
			return names{}, err
		}
		rows := x.over(v.index)
		own, err := v.graph(ctx, []string{v.caller}, towardsRoles(rows))
		if err != nil {
			return names{}, err
		}
		holdings := v.holdingsOf(rows, nil)
		for _, domain := range own.turningPoints(v.caller, roots) {
			if !v.standard() && !v.watch.covers(v.chains[domain]) {
				continue
			}
			maps.Copy(subjects, setOf(v.rolesOf(rows, v.caller, v.chains[domain])))
			for held := range holdings.of(v.caller, v.chains[domain]) {
				known.permissions[held.Permission] = true
			}
		}
	}
	for subject := range subjects {
		v.learn(&known, subject)
	}
	return known, nil
}

func (v *view) learn(known *names, subject string) {
	if v.role(subject) {
		known.roles[subject] = true
	} else {
		known.people[subject] = true
	}
}

// learnFromTables adds the names in a sample of the table grants that the caller may see, and
// the one that was typed in full if those grants have it. People are left out unless asked for.
func (v *view) learnFromTables(ctx context.Context, known *names, typed string, people bool) error {
	x, in := v.extras().watchable(), throughout(v.roots(v.watch)...)
	x.limit = min(x.limit, sampleSize)
	for _, table := range x.tables {
		constant := table.Subject.Column == ""
		if constant {
			v.learn(known, table.Subject.Name)
		}
		if !prefixed(table) && (constant || !people && v.person(table.Subject.Prefix)) {
			continue
		}
		if _, err := x.read(ctx, table, check.GrantQuery{}, in); err != nil {
			return err
		}
		if len(x.tooMany) == 0 || typed == "" {
			continue
		}
		exact := []string{typed, v.editor.UserPrefix + typed}
		for _, query := range []check.GrantQuery{{Subjects: kept(exact, table.Takes)}, {Roles: kept(exact, table.Gives)}} {
			if _, err := x.read(ctx, table, query, in); err != nil {
				return err
			}
		}
	}
	grants, err := x.visible(ctx)
	for _, grant := range grants {
		v.learn(known, v.subjectField(grant.row))
		v.learn(known, roleField(grant.row))
	}
	known.tooMany = x.tooMany
	return err
}
