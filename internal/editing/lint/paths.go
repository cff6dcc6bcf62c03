package lint

import (
	"cmp"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// chain is the domains, besides "*", that a path has needed so far: largest
// number first, then zeros. Paths through more domains than it holds are not followed.
type chain [4]int32

// with adds a domain, unless no target can lie in it and the others at once:
// a chain has one domain of each kind, or else a single opaque name.
func (c chain) with(g *graph, domain int32) (chain, bool) {
	if domain == everywhere || slices.Contains(c[:], domain) {
		return c, true
	}
	kind := kindOf(g.domains.names[domain])
	for i, held := range c {
		if held == everywhere {
			c[i] = domain
			slices.SortFunc(c[:], func(a, b int32) int { return cmp.Compare(b, a) })
			return c, true
		}
		if other := kindOf(g.domains.names[held]); other == kind || other == "" || kind == "" {
			break
		}
	}
	return c, false
}

// place is a role, held where a chain applies.
type place struct {
	node  int32
	chain chain
}

// step is the end of a shortest path.
type step struct {
	place
	length   int
	previous int
	row      *adapter.Row
}

// walk is a breadth-first search over grants whose domains can apply together.
type walk struct {
	g     *graph
	steps []step
	seen  map[place]bool
}

// covered reports whether the role was reached already, in this chain or a part of it.
func (w *walk) covered(p place) bool {
	used := 0
	for used < len(p.chain) && p.chain[used] != everywhere {
		used++
	}
	for subset := range 1 << used {
		part, n := place{node: p.node}, 0
		for i := range used {
			if subset>>i&1 == 1 {
				part.chain[n] = p.chain[i]
				n++
			}
		}
		if w.seen[part] {
			return true
		}
	}
	return false
}

// rows returns the path that ends with a step.
func (w *walk) rows(end step) []adapter.Row {
	var rows []adapter.Row
	for s := end; s.row != nil; s = w.steps[s.previous] {
		rows = append(rows, *s.row)
	}
	slices.Reverse(rows)
	return rows
}

// search offers visit every link that extends a shortest path from start, and
// says whether it leads somewhere new. It goes on along those that visit accepts.
func (l *linter) search(g *graph, start int32, visit func(w *walk, s step, fresh bool) (follow, stop bool)) {
	w := &walk{g: g, steps: []step{{place: place{node: start}}}, seen: map[place]bool{{node: start}: true}}
	for i := 0; i < len(w.steps); i++ {
		at := w.steps[i]
		for _, next := range g.from(at.node) {
			if l.steps--; l.steps < 0 {
				return
			}
			c, ok := at.chain.with(g, next.domain)
			if !ok || next.to == at.node {
				continue
			}
			s := step{place{next.to, c}, at.length + 1, i, next.row}
			fresh := !w.covered(s.place)
			follow, stop := visit(w, s, fresh)
			if stop {
				return
			}
			if follow && fresh {
				w.seen[s.place] = true
				w.steps = append(w.steps, s)
			}
		}
	}
}

// cycles reports one cycle in each knot of roles.
func (l *linter) cycles(g *graph) {
	for _, link := range g.links {
		if link.from == link.to {
			l.report(Cycle, []adapter.Row{*link.row}, "%q is granted to itself, which does nothing", g.subject(link.from))
		}
	}
	for _, members := range g.groups {
		found := len(members) == 1
		for i := len(members) - 1; i >= 0 && !found && l.steps >= 0; i-- {
			start := members[i]
			l.search(g, start, func(w *walk, s step, _ bool) (follow, stop bool) {
				if found = s.node == start; found {
					l.report(Cycle, w.rows(s), "%q leads back to itself over %d grants, so where they all apply, each of these roles holds the others",
						g.subject(start), s.length)
				}
				return g.group[s.node] == g.group[start], found
			})
		}
	}
}

// depth reports each role that some subject reaches only past Casbin's limit, with one such path.
func (l *linter) depth(g *graph) {
	reported := map[int32]bool{}
	tried := map[[2]int32]bool{}
	for _, members := range g.groups {
		for _, start := range members {
			if g.height[start] <= index.MaxDepth || l.steps < 0 {
				continue
			}
			// The many users who hold just the same role have the same paths.
			if links := g.from(start); len(links) == 1 && len(members) == 1 {
				key := [2]int32{links[0].to, links[0].domain}
				if tried[key] {
					continue
				}
				tried[key] = true
			}
			l.search(g, start, func(w *walk, s step, fresh bool) (follow, stop bool) {
				if fresh && s.length > index.MaxDepth && !reported[s.node] {
					reported[s.node] = true
					l.report(TooDeep, w.rows(s), "%q does not get the role %q by these grants: there are %d, and Casbin follows %d",
						g.subject(start), g.subject(s.node), s.length, index.MaxDepth)
				}
				return s.length <= index.MaxDepth, false
			})
		}
	}
}
