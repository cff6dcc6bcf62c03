package lint

import (
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// maxInherited bounds the links followed to explain one row, which keeps the whole linear.
const maxInherited = 200

// plain tells, for each node, that no path to it is part of a cycle or of one
// that is too deep. Only there can a shortcut go without changing a decision,
// and can all shortcuts go at once.
func (g *graph) plain() []bool {
	plain := slices.Repeat([]bool{true}, int(g.size()))
	for _, members := range slices.Backward(g.groups) {
		if len(members) == 1 && plain[members[0]] && g.height[members[0]] <= index.MaxDepth {
			continue
		}
		for _, n := range members {
			plain[n] = false
			for _, l := range g.from(n) {
				plain[l.to] = false
			}
		}
	}
	return plain
}

// inherited is a role that a subject holds, and the role of its own that leads there.
type inherited struct {
	role, through int32
	direct        bool
}

// inherit lists the roles that a node holds throughout a domain, once for each
// path, as far as maxInherited allows. It reuses the space of held.
func (g *graph) inherit(held []inherited, node, domain int32) []inherited {
	held = held[:0]
	add := func(from int32, links []link, through int32) {
		for _, l := range links[:min(len(links), maxInherited-len(held))] {
			switch {
			case l.to == from:
			case from == node:
				held = append(held, inherited{l.to, l.to, true})
			default:
				held = append(held, inherited{l.to, through, false})
			}
		}
	}
	for i, at := 0, (inherited{role: node}); ; i++ {
		add(at.role, g.fromIn(at.role, everywhere), at.through)
		if domain != everywhere {
			add(at.role, g.fromIn(at.role, domain), at.through)
		}
		if i == len(held) || len(held) == maxInherited {
			return held
		}
		at = held[i]
	}
}

func (l *linter) redundantGrants(g *graph) {
	plain := g.plain()
	var held []inherited
	for i, grant := range g.links {
		if len(g.from(grant.from)) == 1 || grant.from == grant.to {
			continue
		}
		if i == 0 || g.links[i-1].from != grant.from || g.links[i-1].domain != grant.domain || g.links[i-1].to == grant.from {
			held = g.inherit(held, grant.from, grant.domain)
		}
		subject, role := g.subject(grant.from), g.subject(grant.to)
		_, global := slices.BinarySearchFunc(g.fromIn(grant.from, everywhere), grant.to, func(l link, to int32) int { return int(l.to - to) })
		at := slices.IndexFunc(held, func(h inherited) bool { return h.role == grant.to && !h.direct })
		switch {
		case global && grant.domain != everywhere:
			l.report(Redundant, []adapter.Row{*grant.row}, "%q already holds %q everywhere", subject, role)
		case at >= 0 && plain[grant.to]:
			l.report(Redundant, []adapter.Row{*grant.row}, "%q already holds %q there, through %q", subject, role, g.subject(held[at].through))
		}
	}
}

func (l *linter) redundantPermissions(g *graph, permissions []*adapter.Row) {
	type permission struct{ subject, domain, object, action int32 }
	var words numbering
	words.of("*")
	number := func(row *adapter.Row) permission {
		return permission{words.of(row.Values[0]), words.of(row.Values[1]), words.of(row.Values[2]), words.of(row.Values[3])}
	}
	numbered := make([]permission, len(permissions))
	has := make(map[permission]bool, len(permissions))
	for i, row := range permissions {
		numbered[i] = number(row)
		has[numbered[i]] = true
	}

	plain := g.plain()
	var held []inherited
	for i, row := range permissions {
		p := numbered[i]
		if p.domain != everywhere && has[permission{p.subject, everywhere, p.object, p.action}] {
			l.report(Redundant, []adapter.Row{*row}, "%q already has this permission everywhere", phrase.Subject(row.Values[0]))
			continue
		}
		node, ok := g.nodes.numbers[row.Values[0]]
		if !ok || !plain[node] {
			continue
		}
		held = g.inherit(held, node, g.domains.numbers[row.Values[1]]) // a domain without grants gives everywhere
		for _, h := range held {
			role, ok := words.numbers[g.nodes.names[h.role]]
			if ok && plain[h.role] && (has[permission{role, p.domain, p.object, p.action}] || has[permission{role, everywhere, p.object, p.action}]) {
				l.report(Redundant, []adapter.Row{*row}, "%q already has this permission through %q", g.subject(node), g.subject(h.role))
				break
			}
		}
	}
}
