package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// warnOfLockout warns of a change that takes away the last administrator. One whose right ends does not count.
// It only warns, since this command can always make another.
func (a *app) warnOfLockout(ctx context.Context, effect adapter.Entry, dryRun bool) {
	m, err := a.model()
	if err != nil {
		return // revoke needs none, and must work when it is broken
	}
	matters := func(stored adapter.StoredRow) bool {
		return !m.Standard() || slices.Contains(stored.Row.Values[:], chain.Everything)
	}
	if !slices.ContainsFunc(effect.Removed, matters) && (m.CanSkipBadRows() || len(effect.Added) == 0) {
		return
	}
	stored, err := a.indexOf(ctx, m, matters) // with the change, or in a dry run without
	if err != nil {
		if !errors.Is(err, errNoPolicy) {
			a.notef("could not tell whether an administrator is left: %v", err)
		}
		return
	}
	before, after := stored.Apply(effect.Added, effect.Removed), stored.Apply(effect.Removed, effect.Added)

	had := administrators(m, before)
	isPerson := personTest(had, before, after)
	anyIn := func(x *index.Index) bool { return slices.ContainsFunc(administrators(m, x), isPerson) }
	leaves, remedy := "this leaves", `"sekisho grant --admin SUBJECT" makes one`
	if dryRun {
		leaves = "this would leave"
	}
	switch {
	case !slices.ContainsFunc(had, isPerson):
	case !anyIn(after):
		a.notef("warning: %s no administrator: no row lets anyone edit the policy in *\n%s", leaves, remedy)
	case anyIn(before.Lasting()) && !anyIn(after.Lasting()):
		a.notef("warning: %s no lasting administrator: whoever may edit the policy in * does so by a grant that ends\n%s", leaves, remedy)
	}
}

// administrators returns the names, of people and of roles, that hold policy, Edit in "*".
// It has none for whom the model gives no verdict, as when it needs a function of the host.
func administrators(m *engine.Model, x *index.Index) []string {
	request := engine.Request{Target: chain.Everything, Chain: []string{chain.Everything}, Object: "policy", Action: "Edit"}
	names, err := m.Holders(x, request, false)
	if err != nil { // a model that cannot be run backwards may keep its subjects in any field
		for stored := range x.Rows() {
			if m.CheckRow(stored.Row) == nil {
				names = append(names, stored.Row.WithoutEnd().Fields()[1:]...)
			}
		}
		slices.Sort(names)
	}
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		request.Subject = name
		allowed, err := m.Allows(x, request)
		return !allowed || err != nil
	})
}

// personTest tells people from roles: by the prefix if an administrator has it, and else by whether anyone is given the name.
func personTest(administrators []string, policies ...*index.Index) func(name string) bool {
	prefixed := func(name string) bool { return strings.HasPrefix(name, userPrefix) }
	if slices.ContainsFunc(administrators, prefixed) {
		return prefixed
	}
	roles := map[string]bool{}
	for _, x := range policies {
		for stored := range x.Rows() {
			if strings.HasPrefix(stored.Row.Type, "g") {
				roles[stored.Row.WithoutEnd().Values[1]] = true
			}
		}
	}
	return func(name string) bool { return !roles[name] }
}
