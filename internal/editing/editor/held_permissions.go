package editor

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// holding is a permission that a subject has, or with deny one that a row denies them.
type holding struct {
	Permission
	deny bool
}

func compareHoldings(a, b holding) int { return comparePermissions(a.Permission, b.Permission) }

// holdings answers what subjects hold in one revision.
//
// Under the standard model that is what their rows spell. Under any other, the rows only say what to ask Casbin.
type holdings struct {
	v      *view
	rows   *index.Index
	byRole map[string]map[string][]index.Permission // and by domain
	// tried is what a pattern, or a super-administrator, is tried on.
	tried   []Permission
	covered map[[6]string][]Permission
	// asked counts Casbin's verdicts. failed is the first that was an error, and so no allow.
	asked  int
	failed error
}

func (v *view) holdingsOf(rows *index.Index, tried []Permission) *holdings {
	return &holdings{v: v, rows: rows, tried: tried, byRole: map[string]map[string][]index.Permission{}, covered: map[[6]string][]Permission{}}
}

// toTry returns the permissions, other than patterns, that the host declares, or that some rows and those in the caller's sight spell.
func (v *view) toTry(ctx context.Context, sight scope, more ...adapter.Row) ([]Permission, error) {
	if v.standard() {
		return nil, nil
	}
	spelled := setOf(v.declaredPermissions())
	learn := func(row adapter.Row) {
		if row.Type == permissionType && v.readable(row) {
			spelled[v.permissionFields(row)] = true
		}
	}
	for _, row := range more {
		learn(row)
	}
	if sight.everywhere() {
		for p := range v.index.Permissions() {
			learn(p.Row())
		}
	} else if err := v.eachVisible(ctx, learn); err != nil {
		return nil, err
	}
	tried := map[Permission]bool{}
	for p := range spelled {
		maps.Copy(tried, setOf(v.concrete(p)))
	}
	return slices.Collect(maps.Keys(tried)), nil
}

// concrete returns what a row's object and action spell, by themselves and as the names of groups, but for patterns.
func (v *view) concrete(p Permission) (all []Permission) {
	withMembers := func(group string) []string {
		names := []string{group}
		for _, rows := range v.revisions() {
			names = append(names, rows.Grouped(group)...)
		}
		return names
	}
	actions := withMembers(p.Action)
	for _, object := range withMembers(p.Object) {
		for _, action := range actions {
			if one := (Permission{object, action}); !v.isPattern(one) {
				all = append(all, one)
			}
		}
	}
	return all
}

// isPattern reports whether an object and an action stand for others, and are nothing that anyone would ask for.
func (v *view) isPattern(p Permission) bool {
	if v.standard() || !engine.HasPatternSigns(p.Object) && !engine.HasPatternSigns(p.Action) {
		return false
	}
	pattern, met := v.patterned[p]
	if !met {
		exact := v.model.Exact(v.index, index.Permission{Values: v.permissionRow("", "", p).Values})
		pattern = p == anything() && len(v.supers) > 0 || !exact && !slices.Contains(v.declaredPermissions(), p)
		v.patterned[p] = pattern
	}
	return pattern
}

// of returns what a subject holds in a chain, and what rows deny them there. A pattern stands for itself, beside what it is found to cover.
func (h *holdings) of(subject string, chain []string) map[holding]bool {
	rows, super := h.applying(subject, chain)
	held := h.spelled(rows)
	if !h.v.standard() {
		h.confirm(held, subject, chain, h.candidates(rows, super))
	}
	return held
}

// spelled returns what can be read from the rows that are for a subject, without asking Casbin.
func (h *holdings) spelled(rows []index.Permission) map[holding]bool {
	held := map[holding]bool{}
	for _, p := range rows {
		spelled := h.v.permissionFields(p.Row())
		if h.v.standard() || p.Deny || h.v.isPattern(spelled) && !h.overridden(spelled, rows) {
			held[holding{spelled, p.Deny}] = true
		}
	}
	return held
}

// candidates returns the permissions that some rows are for, and for a super-administrator all that are known.
func (h *holdings) candidates(rows []index.Permission, super bool) (found []Permission) {
	for _, p := range rows {
		found = append(found, h.coveredBy(p)...)
	}
	if super {
		found = append(append(found, h.tried...), anything())
	}
	return found
}

// confirm adds the candidates that Casbin allows.
func (h *holdings) confirm(held map[holding]bool, subject string, chain []string, candidates []Permission) {
	for p := range setOf(candidates) {
		asked := p
		if p == anything() && len(h.v.supers) > 0 {
			asked = Permission{unnamed, unnamed}
		}
		if h.allows(subject, chain, asked) {
			held[holding{Permission: p}] = true
		}
	}
}

// anything stands for all that a super-administrator may do.
func anything() Permission { return Permission{"*", "*"} }

// overridden reports whether one of some rows denies a pattern whole.
func (h *holdings) overridden(pattern Permission, rows []index.Permission) bool {
	return slices.ContainsFunc(rows, func(p index.Permission) bool {
		spelled := h.v.permissionFields(p.Row())
		return p.Deny && (spelled == pattern || h.v.isPattern(spelled) && h.covers(p, pattern))
	})
}

// coveredBy returns the permissions that a row is known to be for.
func (h *holdings) coveredBy(p index.Permission) []Permission {
	key := p.Values
	key[h.v.columns.Subject] = ""
	covered, met := h.covered[key]
	if !met {
		covered = h.v.concrete(h.v.permissionFields(p.Row()))
		if !h.v.model.Exact(h.rows, p) {
			covered = kept(slices.Concat(covered, h.tried), func(one Permission) bool { return h.covers(p, one) })
		}
		h.covered[key] = covered
	}
	return covered
}

func (h *holdings) covers(p index.Permission, one Permission) bool {
	return h.verdict(h.v.model.Covers(h.rows, p, one.Object, one.Action))
}

func (h *holdings) allows(subject string, chain []string, p Permission) bool {
	return h.verdict(h.v.allows(h.rows, subject, chain, p))
}

func (h *holdings) verdict(yes bool, err error) bool {
	h.asked, h.failed = h.asked+1, cmp.Or(h.failed, err)
	return yes && err == nil
}

// applying returns the permissions that are for a subject in a chain, and whether the subject may be a super-administrator there.
func (h *holdings) applying(subject string, chain []string) (found []index.Permission, super bool) {
	v := h.v
	domains := v.split(chain).List
	for _, role := range h.rows.Reached([]string{subject}, v.grantsIn(chain)) {
		super = super || v.isSuper(role)
		byDomain := h.permissionsOf(role)
		for _, domain := range domains {
			found = append(found, byDomain[domain]...)
		}
	}
	if !v.standard() {
		var err error
		found, err = v.model.Applying(h.rows, v.request(subject, chain, Permission{}), found)
		h.failed = cmp.Or(h.failed, err)
	}
	return found, super
}

func (h *holdings) permissionsOf(role string) map[string][]index.Permission {
	byDomain, met := h.byRole[role]
	if !met {
		for p := range h.rows.PermissionsOf(role) {
			if byDomain == nil {
				byDomain = map[string][]index.Permission{}
			}
			domain := h.v.extent(false, p.Domain)
			byDomain[domain] = append(byDomain[domain], p)
		}
		h.byRole[role] = byDomain
	}
	return byDomain
}

// extent returns the domain within which a grant, or else a permission, has all its effects on its subject.
func (v *view) extent(grant bool, domain string) string {
	if v.model.Local(grant, domain) {
		return domain
	}
	return everywhere
}

// lacking returns those of a that b lacks, sorted.
func lacking(a, b map[holding]bool) []holding {
	var only []holding
	for p := range a {
		if !b[p] {
			only = append(only, p)
		}
	}
	slices.SortFunc(only, compareHoldings)
	return only
}
