package editor

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/index"
)

// Roles is the data for a grid of objects by actions, one for each role.
type Roles struct {
	List[Role]
	Domain   *Name        `json:"domain"`
	Editable bool         `json:"editable"`
	Objects  []string     `json:"objects"`
	Actions  []string     `json:"actions"`
	Addable  []Permission `json:"addable"`
}

// Role is what a role or group holds in a domain.
type Role struct {
	Role      *Name  `json:"role"`
	Grantable bool   `json:"grantable"`
	Includes  []*Row `json:"includes"`
	Cells     []Cell `json:"cells"`
}

// Cell is a permission that a role holds, and those of the rows giving it that the caller may see.
type Cell struct {
	Permission
	Direct bool   `json:"direct"`
	Rows   []*Row `json:"rows"`
}

// Roles lists roles and groups with their permissions in a domain, by default the widest of the caller's.
func (e *Editor) Roles(ctx context.Context, caller, domain, text string, page Page) (Roles, error) {
	v, err := e.followingRoles(ctx, caller)
	if err != nil {
		return Roles{}, err
	}
	if domain == "" {
		domain = v.roots(v.watch)[0]
	}
	chain, err := v.enter(ctx, domain)
	if err != nil {
		return Roles{}, err
	}
	watched, err := v.watched(ctx, chain)
	if err != nil {
		return Roles{}, err
	}
	known, err := v.known(ctx)
	if err == nil {
		err = v.learnFromTables(ctx, &known, text, false)
	}
	if err != nil {
		return Roles{}, err
	}
	names := matching(known.roles, text)
	x := v.extras()
	if err := x.forward(ctx, pageOf(names, page), at(chain...), nil, v.index); err != nil {
		return Roles{}, err
	}
	roles := Roles{
		List:   List[Role]{Revision: v.revision, Total: len(names), Items: []Role{}, TooMany: union(known.tooMany, x.tooMany)},
		Domain: v.domain(domain), Editable: v.editable(chain), Addable: []Permission{},
	}
	var granter *granter
	if roles.Editable {
		if granter, err = v.granter(ctx, domain); err != nil {
			return Roles{}, err
		}
	}
	holdings := v.holdingsOf(x.over(v.index))
	for _, name := range pageOf(names, page) {
		role := v.describeRole(name, chain, watched, holdings)
		role.Includes = v.includes(name, watched, x)
		if roles.Editable {
			if role.Grantable, err = granter.mayGrant(ctx, name, domain); err != nil {
				return Roles{}, err
			}
		}
		for _, cell := range role.Cells {
			known.permissions[cell.Permission] = true
		}
		roles.Items = append(roles.Items, role)
	}
	permissions := slices.SortedFunc(maps.Keys(known.permissions), comparePermissions)
	roles.Objects, roles.Actions = axes(permissions)
	if roles.Editable {
		for _, p := range permissions {
			may, err := granter.mayGive(p, domain)
			if err != nil {
				return Roles{}, err
			}
			if may {
				roles.Addable = append(roles.Addable, p)
			}
		}
	}
	return roles, v.finish(ctx)
}

// includes returns the grants by which a role holds others in some places.
func (v *view) includes(name string, places []string, x *extras) []*Row {
	var includes []sourced
	for grant := range v.index.GrantsOf(name) {
		if slices.Contains(places, grant.Domain) && !v.isThing(grant.Domain) {
			includes = append(includes, sourced{row: grantRow(grant)})
		}
	}
	for _, extra := range x.found {
		if extra.Subject == name && slices.Contains(places, extra.Domain) {
			includes = append(includes, sourcedOf(extra))
		}
	}
	slices.SortFunc(includes, compareSourced)
	return mapped(includes, v.sourcedRow)
}

func (v *view) describeRole(name string, chain, watched []string, holdings *holdings) Role {
	sources := map[Permission][]adapter.Row{}
	holdings.each(name, chain, func(p index.Permission) {
		rows := sources[Permission{p.Object, p.Action}]
		if slices.Contains(watched, p.Domain) {
			rows = append(rows, permissionRow(p))
		}
		sources[Permission{p.Object, p.Action}] = rows
	})
	cells := mapped(slices.SortedFunc(maps.Keys(sources), comparePermissions), func(p Permission) Cell {
		rows := sources[p]
		slices.SortFunc(rows, compareRows)
		own := slices.Index(rows, permissionRow(index.Permission{Subject: name, Domain: chain[0], Object: p.Object, Action: p.Action}))
		direct := own >= 0
		if direct {
			rows[0], rows[own] = rows[own], rows[0]
		}
		return Cell{Permission: p, Direct: direct, Rows: v.rows(first(rows, maxNested))}
	})
	return Role{Role: v.subject(name), Cells: cells}
}

// matching returns, sorted, the names that hold a text.
func matching(names map[string]bool, text string) []string {
	text = fold(text)
	var found []string
	for name := range names {
		if text == "" || strings.Contains(fold(name), text) {
			found = append(found, name)
		}
	}
	slices.SortFunc(found, compareNames)
	return found
}
