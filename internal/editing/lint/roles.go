package lint

import (
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
)

// usefulGroups tells, for each group of the graph, whether it leads to a permission in some domain.
func (l *linter) usefulGroups(g *graph, permissions []*adapter.Row) []bool {
	useful := make([]bool, len(g.groups))
	var names []string // that lead to one, and that no source has been asked about yet
	mark := func(group int32) {
		if !useful[group] && len(l.sources) > 0 {
			for _, n := range g.groups[group] {
				names = append(names, g.nodes.names[n])
			}
		}
		useful[group] = true
	}
	for _, row := range permissions {
		if n, ok := g.nodes.numbers[row.Values[0]]; ok {
			mark(g.group[n])
		} else {
			names = append(names, row.Values[0])
		}
	}

	var leading []Source // those that give such a name
	for waiting := slices.Clone(l.sources); ; {
		for group, members := range g.groups {
			for _, n := range members {
				if slices.ContainsFunc(g.from(n), func(l link) bool { return useful[g.group[l.to]] }) ||
					slices.ContainsFunc(leading, func(s Source) bool { return s.Takes(g.nodes.names[n]) }) {
					mark(int32(group))
				}
			}
		}
		before := len(leading)
		waiting = slices.DeleteFunc(waiting, func(s Source) bool {
			leads := slices.ContainsFunc(names, s.Gives) || slices.ContainsFunc(leading, func(next Source) bool { return feeds(s, next) })
			if leads {
				leading = append(leading, s)
			}
			return leads
		})
		if names = nil; len(leading) == before {
			return useful
		}
	}
}

// feeds reports whether a role of one source can be a subject of the next, whether or not a policy row names it.
func feeds(s, next Source) bool {
	if prefix, ok := s.RolePrefix(); ok {
		const anInteger, aUUID = "1", "00000000-0000-4000-8000-000000000001" // text can be either
		return next.Takes(prefix+anInteger) || next.Takes(prefix+aUUID)
	}
	return slices.ContainsFunc(s.NamedRoles(), next.Takes)
}

// emptyRoles reports the roles that are granted, but lead to no permission in any domain.
func (l *linter) emptyRoles(g *graph, permissions []*adapter.Row) {
	useful := l.usefulGroups(g, permissions)
	grants := map[int32][]adapter.Row{}
	for _, link := range g.links {
		if !useful[g.group[link.to]] {
			grants[link.to] = append(grants[link.to], *link.row)
		}
	}
	if len(grants) == 0 {
		return
	}

	known := newSpeller(true)
	for _, row := range permissions {
		known.add(row.Values[0])
	}
	for _, link := range g.links {
		if useful[g.group[link.to]] {
			known.add(g.nodes.names[link.to])
		}
	}
	for n := range g.size() {
		if rows := grants[n]; rows != nil {
			const empty = "the role %q has no permissions, of its own or through other roles"
			if meant, ok := known.near(g.nodes.names[n]); ok {
				l.report(EmptyRole, rows, empty+"; did you mean %q?", g.nodes.names[n], meant)
			} else {
				l.report(EmptyRole, rows, empty, g.subject(n))
			}
		}
	}
}
