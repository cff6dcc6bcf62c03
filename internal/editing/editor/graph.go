package editor

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// spot is a subject or role in a domain.
type spot struct{ name, domain string }

// graph is a part of the policy, laid out to find the domains at which a subject's rights can differ from
// those just outside. Such a domain is always the innermost of the rows on some path from the subject, or a stray below it.
type graph struct {
	v     *view
	nodes map[string]*node
	// unread names the tables in which there was too much to look for strays.
	unread []string
}

// node is one name's rows.
type node struct {
	links map[string][]string // by domain; a domain with only permissions has none
	inner map[string][]string // for each domain, those of links, and the strays below them, that lie strictly within it
}

// edges reports a name's rows: the domain of each, and the name that it leads to, if any.
type edges func(name string, link func(domain, next string))

// towardsRoles follows grants from their subjects, in any of some revisions.
func towardsRoles(revisions ...*index.Index) edges {
	return func(name string, link func(domain, next string)) {
		for _, rows := range revisions {
			for grant := range rows.GrantsOf(name) {
				link(grant.Domain, grant.Role)
			}
			for p := range rows.PermissionsOf(name) {
				link(p.Domain, "")
			}
		}
	}
}

// towardsMembers follows grants from their roles.
func towardsMembers(revisions ...*index.Index) edges {
	return func(name string, link func(domain, next string)) {
		for _, rows := range revisions {
			for grant := range rows.GrantsTo(name) {
				link(grant.Domain, grant.Subject)
			}
		}
	}
}

// graph gathers all that some names lead to, and resolves its domains in one batch.
func (v *view) graph(ctx context.Context, from []string, follow edges) (*graph, error) {
	g := &graph{v: v, nodes: map[string]*node{}}
	var domains []string
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		name := queue[0]
		if g.nodes[name] != nil {
			continue
		}
		n := &node{links: map[string][]string{}}
		g.nodes[name] = n
		link := func(domain, next string) {
			links, met := n.links[domain]
			if !met {
				domains = append(domains, domain)
			}
			if next != "" {
				links = append(links, next)
				queue = append(queue, next)
			}
			n.links[domain] = links
		}
		follow(name, func(domain, next string) {
			if link(domain, next); !v.model.Local(next != "", domain) {
				link(everywhere, next)
			}
		})
		if !v.standard() {
			for _, rows := range v.revisions() {
				for _, domain := range v.model.NamedDomains(rows, name) {
					link(domain, "")
				}
			}
		}
	}
	return g, v.resolve(ctx, domains)
}

// exactGraph also finds the strays that a walk from some resolved places can meet.
func (v *view) exactGraph(ctx context.Context, from, places []string, follow edges) (*graph, error) {
	g, err := v.graph(ctx, from, follow)
	if err != nil || !slices.ContainsFunc(v.checker.Kinds(), mayStray) {
		return g, err
	}
	domains := slices.Clone(places)
	for _, n := range g.nodes {
		domains = slices.AppendSeq(domains, maps.Keys(n.links))
	}
	// Where no row is on a workspace, it makes no difference which one a folder names.
	kinds := kindsOf(domains)
	above := kept(domains, func(domain string) bool { return v.straysFrom(domain, kinds) })
	found, err := v.findStrays(ctx, above)
	if !found {
		nests := kindsOf(above)
		g.unread = mapped(kept(v.checker.Kinds(), func(kind *schema.Kind) bool { return nests[kind.Name] }), func(kind *schema.Kind) string { return kind.Table })
	}
	return g, err
}

func (g *graph) inner(n *node, domain string) []string {
	if n.inner == nil {
		n.inner = map[string][]string{}
		for _, own := range g.v.withStrays(slices.Collect(maps.Keys(n.links))) {
			if chain := g.v.chains[own]; chain != nil {
				for _, outer := range chain[1:] {
					n.inner[outer] = append(n.inner[outer], own)
				}
			}
		}
	}
	return n.inner[domain]
}

// walk returns every spot on a path from the given ones, or false if there are more than limit.
// It ignores the depth limit: a spot too many costs only a look.
func (g *graph) walk(from []spot, limit int) ([]spot, bool) {
	var found []spot
	seen := map[spot]bool{}
	visit := func(s spot) {
		if !seen[s] {
			seen[s] = true
			found = append(found, s)
		}
	}
	for _, s := range from {
		visit(s)
	}
	for i := 0; i < len(found); i++ {
		if len(found) > limit {
			return found, false
		}
		at := found[i]
		n := g.nodes[at.name]
		for _, domain := range g.v.chains[at.domain] {
			for _, next := range n.links[domain] {
				visit(spot{next, at.domain})
			}
		}
		for _, domain := range g.inner(n, at.domain) {
			visit(spot{at.name, domain})
		}
		for _, stray := range g.v.strays[at.domain] {
			visit(spot{at.name, stray})
		}
	}
	return found, true
}

// turningPoints returns the given domains, and those within them at which a subject's rights can change.
// Each comes after those in its chain.
func (g *graph) turningPoints(subject string, domains []string) []string {
	spots, _ := g.walk(mapped(domains, func(domain string) spot { return spot{subject, domain} }), math.MaxInt)
	found := map[string]bool{}
	for _, s := range spots {
		found[s.domain] = true
	}
	ordered := make([]string, 0, len(found))
	var place func(domain string)
	place = func(domain string) {
		if found[domain] {
			found[domain] = false
			for _, outer := range g.v.chains[domain] { // a stray's chain can be shorter than that of the folder above it
				place(outer)
			}
			ordered = append(ordered, domain)
		}
	}
	for _, domain := range slices.SortedFunc(maps.Keys(found), g.v.widestFirst) {
		place(domain)
	}
	return ordered
}
