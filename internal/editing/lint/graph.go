package lint

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// everywhere is the number of the domain "*".
const everywhere = 0

// numbering gives names small numbers, in the order of first sight.
type numbering struct {
	numbers map[string]int32
	names   []string
}

func (n *numbering) of(name string) int32 {
	number, ok := n.numbers[name]
	if !ok {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		number = int32(len(n.names))
		n.numbers[name] = number
		n.names = append(n.names, name)
	}
	return number
}

// link is a grant.
type link struct {
	from, to, domain int32
	row              *adapter.Row
}

// graph holds the grants of one type, with subjects and roles as its nodes.
type graph struct {
	nodes, domains numbering
	links          []link  // by subject, then domain, then role
	first          []int32 // each node's first link, and the end of the last

	// groups are the strongly connected components, each after those that it leads to.
	groups [][]int32
	group  []int32 // each node's
	// height is at least the number of links in any path from a node that repeats no node.
	height []int32
}

func newGraph(grants []*adapter.Row) *graph {
	g := &graph{links: make([]link, len(grants))}
	g.domains.of("*")
	for i, row := range grants {
		// A model's grants may have no domain.
		g.links[i] = link{g.nodes.of(row.Values[0]), g.nodes.of(row.WithoutEnd().Values[1]), g.domains.of(cmp.Or(row.Values[2], "*")), row}
	}
	slices.SortFunc(g.links, func(a, b link) int { return int(cmp.Or(a.from-b.from, a.domain-b.domain, a.to-b.to)) })
	g.first = make([]int32, g.size()+1)
	for _, l := range g.links {
		g.first[l.from+1]++
	}
	for n := range g.size() {
		g.first[n+1] += g.first[n]
	}
	g.findGroups()
	g.measure()
	return g
}

func (g *graph) size() int32 { return int32(len(g.nodes.names)) }

func (g *graph) subject(node int32) phrase.Subject { return phrase.Subject(g.nodes.names[node]) }

func (g *graph) from(node int32) []link { return g.links[g.first[node]:g.first[node+1]] }

// fromIn returns a node's links in exactly one domain, by role.
func (g *graph) fromIn(node, domain int32) []link {
	links := g.from(node)
	links = links[sort.Search(len(links), func(i int) bool { return links[i].domain >= domain }):]
	return links[:sort.Search(len(links), func(i int) bool { return links[i].domain > domain })]
}

// kindOf returns what comes before a name's colon, or "" for an opaque name.
func kindOf(name string) string {
	if kind, _, ok := strings.Cut(name, ":"); ok {
		return kind
	}
	return ""
}

// findGroups is Tarjan's algorithm, without recursion since a path may be a million links long.
func (g *graph) findGroups() {
	const open = -1
	g.group = slices.Repeat([]int32{open}, int(g.size()))
	entered, low, next := make([]int32, g.size()), make([]int32, g.size()), slices.Clone(g.first)
	members := make([]int32, 0, g.size())
	var path, waiting []int32
	var clock int32
	enter := func(n int32) {
		clock++
		entered[n], low[n] = clock, clock
		path, waiting = append(path, n), append(waiting, n)
	}
	for root := range g.size() {
		if entered[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			n := path[len(path)-1]
			if next[n] < g.first[n+1] {
				to := g.links[next[n]].to
				if entered[to] == 0 {
					enter(to) // this link is looked at again on the way back
					continue
				}
				if g.group[to] == open {
					low[n] = min(low[n], low[to])
				}
				next[n]++
				continue
			}
			path = path[:len(path)-1]
			if low[n] == entered[n] {
				start := len(members)
				for g.group[n] == open {
					member := waiting[len(waiting)-1]
					waiting, members = waiting[:len(waiting)-1], append(members, member)
					g.group[member] = int32(len(g.groups))
				}
				g.groups = append(g.groups, members[start:])
			}
		}
	}
}

func (g *graph) measure() {
	g.height = make([]int32, g.size())
	for _, members := range g.groups {
		var beyond int32
		for _, n := range members {
			for _, l := range g.from(n) {
				if g.group[l.to] != g.group[n] {
					beyond = max(beyond, 1+g.height[l.to])
				}
			}
		}
		for _, n := range members {
			g.height[n] = beyond + int32(len(members)) - 1
		}
	}
}
