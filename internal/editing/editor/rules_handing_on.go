package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// granter decides what the caller may hand on, in domains where they may edit.
type granter struct {
	*view
	own        *index.Index       // the policy, with the caller's other grants in those domains
	shallow    bool               // none of the caller's paths in own can reach the depth limit
	verdict    map[[2]string]bool // by role and domain
	outreached map[string]bool    // the domains in which only a stray stood in the way of the last answer
	unread     map[string]bool    // the domains below which there was too much to look for strays
	objections map[weighed]objection
	objected   objection // to the last row that mayAdd refused, if that was the reason
}

// granter answers for some resolved domains.
func (v *view) granter(ctx context.Context, domains ...string) (*granter, error) {
	g := &granter{view: v, own: v.index, verdict: map[[2]string]bool{}, outreached: map[string]bool{}, objections: map[weighed]objection{}}
	if v.edit.everywhere() || len(domains) == 0 {
		return g, nil
	}
	// A folder in no workspace owes nothing to one, so what holds in it holds all the way down.
	above := kept(domains, func(domain string) bool { return v.straysFrom(domain, kindsOf(v.chains[domain])) })
	found, err := v.findStrays(ctx, above)
	if err != nil {
		return nil, err
	}
	if !found {
		g.unread = setOf(above)
	}
	x := v.timedExtras()
	err = x.bring(ctx, v.caller)
	if err == nil && v.model.Denies() && !v.flat() { // a table may ban the caller further in
		err = x.forward(ctx, []string{v.caller}, throughout(domains...), v.leadsToDenies(), v.index)
	}
	if err == nil {
		g.own, err = x.ofCaller(ctx, at(v.chainsOf(v.withStrays(domains))...), nil)
	}
	if err != nil {
		return nil, err
	}
	names, _ := reachable(g.own, v.caller)
	g.shallow = len(names) <= index.MaxDepth
	return g, nil
}

func (g *granter) mayAdd(ctx context.Context, row adapter.Row) (may bool, err error) {
	if row.Type == grantType {
		may, err = g.mayGrant(ctx, roleField(row), g.domainField(row))
	} else {
		may, err = g.mayGive(g.permissionFields(row), g.domainField(row))
	}
	if g.objected = ""; may && err == nil {
		g.objected, err = g.objection(ctx, row, true)
	}
	return may && g.objected == "" && err == nil, err
}

// grantable reports whether the caller may grant a role in a domain.
func (g *granter) grantable(ctx context.Context, role, domain string) (bool, error) {
	row := g.model.GrantRow(index.Grant{Subject: g.caller, Role: role, Domain: domain})
	if g.columns.GrantWidth == 0 || g.domainField(row) != domain {
		return false, nil
	}
	return g.mayAdd(ctx, row)
}

// addable reports whether the caller may give a permission in a domain, by a row that needs no further field.
func (g *granter) addable(ctx context.Context, p Permission, domain string) (bool, error) {
	row := g.permissionRow(g.caller, domain, p)
	if !g.readable(row) || g.domainField(row) != domain {
		return false, nil
	}
	return g.mayAdd(ctx, row)
}

// wherever asks about a domain, and about each stray below it, since a row in the domain holds there too.
func (g *granter) wherever(domain string, may func(place string) (bool, error)) (bool, error) {
	if g.edit.everywhere() {
		return true, nil
	}
	g.outreached[domain] = false
	if yes, err := may(domain); err != nil || !yes {
		return false, err
	}
	if g.unread[domain] {
		g.outreached[domain] = true
		return false, nil
	}
	for _, stray := range g.strays[domain] {
		if yes, err := may(stray); err != nil || !yes || !g.edit.covers(g.chains[stray]) {
			g.outreached[domain] = true
			return false, err
		}
	}
	return true, nil
}

func (g *granter) mayGive(p Permission, domain string) (bool, error) {
	return g.wherever(domain, func(place string) (bool, error) { return g.allows(g.own, g.caller, g.chains[place], p) })
}

// mayGrant asks about the role and not about its permissions, since it may gain more tomorrow.
func (g *granter) mayGrant(ctx context.Context, role, domain string) (bool, error) {
	if g.editor.identity(role) || role == g.caller {
		return false, nil
	}
	return g.wherever(domain, func(place string) (may bool, err error) {
		key := [2]string{role, place}
		if may, known := g.verdict[key]; known {
			return may, nil
		}
		if may = slices.Contains(g.rolesOf(g.own, g.caller, g.chains[place]), role); may {
			may, err = g.reachesAllOf(ctx, role, place)
		}
		g.verdict[key] = may
		return may, err
	})
}

// reachesAllOf closes a gap that the depth limit opens. Someone who reaches a role at the last
// step does not hold the roles behind it, but would after granting it to themselves directly.
func (g *granter) reachesAllOf(ctx context.Context, role, domain string) (bool, error) {
	rows := g.own
	if names, _ := reachable(rows, role); slices.ContainsFunc(names, g.inTables) {
		if g.holdsDirectly(role, domain) {
			return true, nil
		}
		x := g.extras()
		if err := x.forward(ctx, []string{role}, throughout(domain), nil, rows); err != nil || len(x.tooMany) > 0 {
			return false, err
		}
		rows = x.over(rows)
	} else if g.shallow {
		return true, nil
	}

	_, domains := reachable(rows, role)
	if err := g.resolve(ctx, domains); err != nil {
		return false, err
	}
	for _, inner := range append(domains, domain) {
		if !g.within(inner, domain) {
			continue
		}
		own := setOf(g.rolesOf(rows, g.caller, g.chains[inner]))
		for _, behind := range g.rolesOf(rows, role, g.chains[inner]) {
			if !own[behind] {
				return false, nil
			}
		}
	}
	return true, nil
}

// holdsDirectly reports whether the caller is as near to a role as a new grant could bring anyone.
func (g *granter) holdsDirectly(role, domain string) bool {
	for grant := range g.own.GrantsOf(g.caller) {
		if grant.Role == role && slices.Contains(g.chains[domain], grant.Domain) && !g.isThing(grant.Domain) {
			return true
		}
	}
	return false
}

// refuseRow explains why the caller may not add a row in a domain of theirs. It consults only
// their own rights, so a role that exists elsewhere gets the same words as one that exists nowhere.
func (g *granter) refuseRow(p *proposal, i int) error {
	row := p.add[i]
	domain := g.domainField(row)
	if g.objected != "" {
		return refuse("%s: %s", p.place(i), g.objected)
	}
	if row.Type == grantType && (g.editor.identity(roleField(row)) || roleField(row) == g.caller) {
		return refuse("%s: %s", p.place(i), notARole(roleField(row)))
	}
	if g.outreached[domain] && g.unread[domain] {
		return refuse("%s: the editor cannot read all that lies in %s (%d things at most), so a row there takes policy, Edit in *",
			p.place(i), phrase.Domain(domain), g.editor.maxRead())
	}
	if g.outreached[domain] {
		return refuse("%s: a row in %s also holds in something within it that belongs elsewhere, and you may not give this there", p.place(i), phrase.Domain(domain))
	}
	refusal := g.lacks(row)
	for _, unknown := range g.ownLexicon(g.own, g.chains[domain]).unknownNames(row) {
		if unknown.grave && p.strict() {
			return unknown.refusal(p.place(i))
		}
		if unknown.meant != "" {
			refusal = unknown.question(g.lacks(row))
		}
	}
	return refuse("%s: %s", p.place(i), refusal)
}

// lacks says that the caller does not hold what a row gives.
func (g *granter) lacks(row adapter.Row) *phrase.Phrase {
	domain := phrase.Domain(g.domainField(row))
	if row.Type == grantType {
		return phrase.New("you may grant only roles that you hold yourself, and you do not hold all of %q in %s", phrase.Subject(roleField(row)), domain)
	}
	asked := g.permissionFields(row)
	object, action := phrase.Object(asked.Object), phrase.Action(asked.Action)
	if g.denies(row) {
		return phrase.New("you may deny only permissions that you hold yourself, and you do not hold %q, %q in %s", object, action, domain)
	}
	return phrase.New("you may give only permissions that you hold yourself, and you do not hold %q, %q in %s", object, action, domain)
}
