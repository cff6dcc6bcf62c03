package editor

import (
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// standsForPeople reports whether a role is held by people whom nobody can list: everyone, signed-in users, or a token's group.
func (v *view) standsForPeople(name string) bool {
	return v.heldBy(name) != "" || v.editor.tokenGroup(name)
}

// members returns the people who hold a role or group in a chain, and the roles that stand for people and hold it.
func (v *view) members(rows *index.Index, group string, chain []string) []string {
	members := kept(rows.Reaching([]string{group}, v.grantsIn(chain))[1:], func(name string) bool {
		return (v.person(name) || v.standsForPeople(name)) && (v.standard() || slices.Contains(v.rolesOf(rows, name, chain), group))
	})
	slices.SortFunc(members, compareNames)
	return members
}

// memberEnds returns when each member ceases to be one: at the first end on the path that lasts longest.
func (r *accessReview) memberEnds(group string, chain []string) func(member string) time.Time {
	if r.spans == nil {
		return func(string) time.Time { return never() }
	}
	counts := r.grantsIn(chain).Match
	if counts == nil {
		counts = func(domain string) bool { return slices.Contains(chain, domain) }
	}
	ends := map[string]time.Time{group: never()}
	for queue := []string{group}; len(queue) > 0; queue = queue[1:] {
		for grant := range r.policy.GrantsTo(queue[0]) {
			if !counts(grant.Domain) {
				continue
			}
			own := r.spans.end(grant, lasts(r.index, r.model.GrantRow(grant)))
			if end := sooner(ends[grant.Role], own); end.After(ends[grant.Subject]) {
				ends[grant.Subject], queue = end, append(queue, grant.Subject)
			}
		}
	}
	return func(member string) time.Time { return ends[member] }
}

// endOfGrant is for a grant that is in force. If its row has ended, a table gives it.
func (v *view) endOfGrant(grant index.Grant) time.Time {
	if row := v.withEnd(v.model.GrantRow(grant)); !v.index.Ended(row) {
		return endOf(row)
	}
	return never()
}

func sooner(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// shownEnd is an end as the API has it.
func shownEnd(end time.Time) *time.Time {
	if end.Before(never()) {
		return &end
	}
	return nil
}

// onlyGathers reports whether a grant in "*" makes its subject a member of a group whose rights are all in single domains.
func (v *view) onlyGathers(role string) bool {
	if !v.standard() || v.next != nil {
		return false
	}
	some, global := false, false
	towardsRoles(v.index)(role, func(domain, _ string) { some, global = true, global || domain == everywhere })
	return some && !global
}
