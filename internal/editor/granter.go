package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/index"
)

// granter decides what the caller may hand on, in domains where they may edit.
type granter struct {
	*view
	own        *index.Index       // the policy, with the caller's other grants in those domains
	shallow    bool               // none of the caller's paths in own can reach the depth limit
	verdict    map[[2]string]bool // by role and domain
	outreached map[string]bool    // the domains in which only a stray stood in the way of the last answer
	unread     map[string]bool    // the domains below which there was too much to look for strays
}

// granter answers for some resolved domains.
func (v *view) granter(ctx context.Context, domains ...string) (*granter, error) {
	g := &granter{view: v, own: v.index, verdict: map[[2]string]bool{}, outreached: map[string]bool{}}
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
	x := v.extras()
	err = x.bring(ctx, v.caller)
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

func (g *granter) mayAdd(ctx context.Context, row adapter.Row) (bool, error) {
	if row.Type == grantType {
		return g.mayGrant(ctx, roleField(row), domainField(row))
	}
	return g.mayGive(permissionFields(row), domainField(row))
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
	domain := domainField(row)
	if row.Type == grantType && (g.editor.identity(roleField(row)) || roleField(row) == g.caller) {
		return refuse("%s: %s", p.place(i), notARole(roleField(row)))
	}
	if g.outreached[domain] && g.unread[domain] {
		return refuse("%s: the editor cannot read all that lies in %s (%d things at most), so a row there takes policy, Edit in *",
			p.place(i), domain, g.editor.maxRead())
	}
	if g.outreached[domain] {
		return refuse("%s: a row in %s also holds in something within it that belongs elsewhere, and you may not give this there", p.place(i), domain)
	}
	hint := ""
	for _, doubt := range g.ownLexicon(g.own, g.chains[domain]).doubts(row) {
		if doubt.grave && p.strict() {
			return doubt.refusal(p.place(i))
		}
		if doubt.meant != "" {
			hint = doubt.question()
		}
	}
	if row.Type == grantType {
		return refuse("%s: you may grant only roles that you hold yourself, and you do not hold all of %q in %s%s",
			p.place(i), roleField(row), domain, hint)
	}
	asked := permissionFields(row)
	return refuse("%s: you may give only permissions that you hold yourself, and you do not hold %q, %q in %s%s",
		p.place(i), asked.Object, asked.Action, domain, hint)
}
