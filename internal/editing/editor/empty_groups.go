package editor

import (
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

// This file finds the names that are taken for groups, and yet have no member and no permission. Most are mistyped people.
//
// Only what the caller may know fills a group: a row that they may see, the host, or a member who joins in a domain around theirs.

// filledBy returns the name to which a readable row gives a member or a permission.
func (v *view) filledBy(row adapter.Row) string {
	if row.Type == grantType {
		return roleField(row)
	}
	return v.subjectField(row)
}

func (v *view) filledByAny(rows []adapter.Row) []string {
	return mapped(kept(rows, v.readable), v.filledBy)
}

// filledAround reports whether the host gives a group its members, or one joins in the chain of some resolved place.
func (v *view) filledAround(group string, places []string) bool {
	if v.declaredRole(group) || v.editor.tokenGroup(group) {
		return true
	}
	around := setOf(v.chainsOf(places))
	for member := range v.index.GrantsTo(group) {
		if around[member.Domain] {
			return true
		}
	}
	return false
}

// filledInReach reports whether a stored row within the caller's reach fills a group.
func (v *view) filledInReach(ctx context.Context, group string) (bool, error) {
	domains := map[string]bool{}
	for member := range v.index.GrantsTo(group) {
		if v.reach().everywhere() {
			return true, nil
		}
		domains[member.Domain] = true
	}
	for p := range v.index.PermissionsOf(group) {
		domains[v.domainField(p.Row())] = true
	}
	err := v.resolve(ctx, sorted(domains))
	return slices.ContainsFunc(sorted(domains), v.inReach), err
}

// emptyAfterAdding returns those of some groups that a change leaves empty, and any that is a misspelled user.
// Members from around the caller's domains count, since a preview names those too.
func (v *view) emptyAfterAdding(ctx context.Context, groups []string, added []adapter.Row) (found []string, err error) {
	filled, roots := setOf(v.filledByAny(added)), v.roots(v.reach())
	for _, group := range groups {
		used := false
		if !v.editor.identity(lint.Respelled(group, v.editor.UserPrefix)) {
			if used = filled[group] || v.filledAround(group, roots); !used {
				used, err = v.filledInReach(ctx, group)
			}
		}
		if err != nil {
			return nil, err
		}
		if !used {
			found = append(found, group)
		}
	}
	return found, nil
}

// mayBeAPerson picks the empty groups that are worth a finding. team:new is a group on purpose.
func (v *view) mayBeAPerson(group string) bool {
	return v.standard() && v.editor.UserPrefix != "" && !strings.Contains(group, ":")
}

// emptyGroupFindings is given groups that none of the caller's rows fills, and the rows of each.
func (v *view) emptyGroupFindings(ctx context.Context, groups []string, rows map[string][]adapter.Row) (findings []lint.Finding, err error) {
	var domains []string
	for _, group := range groups {
		domains = append(domains, mapped(rows[group], v.domainField)...)
	}
	if err := v.resolve(ctx, domains); err != nil {
		return nil, err
	}
	for _, group := range groups {
		if !v.filledAround(group, mapped(rows[group], v.domainField)) {
			findings = append(findings, lint.NewFinding(emptyGroup, lint.Warning, rows[group],
				phrase.New("%q is taken for a group, and nobody is in it; a person is written as %q", group, v.editor.UserPrefix+"ID")))
		}
	}
	return findings, nil
}
