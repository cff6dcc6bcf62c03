package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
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
	// Denied is what rows deny it, and those rows.
	Denied []Cell `json:"denied,omitempty"`
}

// Cell is a permission that a role holds, and those of the rows giving it that the caller may see.
type Cell struct {
	Permission
	Pattern bool   `json:"pattern,omitempty"`
	Direct  bool   `json:"direct"`
	Rows    []*Row `json:"rows"`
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
	names := v.matching(known.roles, text)
	x := v.extras()
	if err := x.forward(ctx, pageOf(names, page), at(chain...), nil, v.index); err != nil {
		return Roles{}, err
	}
	roles := Roles{
		List:   List[Role]{Revision: v.revision, Total: len(names), Items: []Role{}, TooMany: union(known.tooMany, x.tooMany)},
		Domain: v.place(domain), Editable: v.editable(chain), Addable: []Permission{},
	}
	var granter *granter
	if roles.Editable {
		if granter, err = v.granter(ctx, domain); err != nil {
			return Roles{}, err
		}
	}
	tried, err := v.toTry(ctx, v.watch)
	if err != nil {
		return Roles{}, err
	}
	holdings := v.holdingsOf(x.over(v.index), tried)
	for _, name := range pageOf(names, page) {
		role := v.describeRole(name, chain, watched, holdings)
		role.Includes = v.includes(name, watched, chain, x)
		if roles.Editable {
			if role.Grantable, err = granter.grantable(ctx, name, domain); err != nil {
				return Roles{}, err
			}
		}
		for _, cell := range slices.Concat(role.Cells, role.Denied) {
			known.permissions[cell.Permission] = true
		}
		roles.Items = append(roles.Items, role)
	}
	permissions := slices.SortedFunc(maps.Keys(known.permissions), comparePermissions)
	roles.Objects, roles.Actions = axes(permissions)
	if roles.Editable {
		for _, p := range permissions {
			may, err := granter.addable(ctx, p, domain)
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
func (v *view) includes(name string, places, chain []string, x *extras) []*Row {
	var includes []sourced
	for grant := range v.index.GrantsOf(name) {
		if slices.Contains(places, v.extent(true, grant.Domain)) && !v.isThing(grant.Domain) && v.counts(true, grant.Domain, chain) {
			includes = append(includes, sourced{row: v.withEnd(v.model.GrantRow(grant))})
		}
	}
	for _, extra := range x.found {
		if extra.Subject == name && slices.Contains(places, extra.Domain) {
			includes = append(includes, v.sourcedOf(extra))
		}
	}
	slices.SortFunc(includes, compareSourced)
	return mapped(includes, v.sourcedRow)
}

func (v *view) describeRole(name string, chain, watched []string, holdings *holdings) Role {
	held, sources := holdings.of(name, chain), map[holding][]adapter.Row{}
	applying, _ := holdings.applying(name, chain)
	for _, p := range applying {
		covered := map[Permission]bool{v.permissionFields(p.Row()): true}
		if !v.standard() {
			maps.Copy(covered, setOf(holdings.coveredBy(p)))
		}
		for one := range covered {
			key := holding{one, p.Deny}
			if p.Deny {
				held[key] = true
			}
			if slices.Contains(watched, v.extent(false, p.Domain)) {
				sources[key] = append(sources[key], p.Row())
			}
		}
	}
	role := Role{Role: v.subject(name), Cells: []Cell{}}
	for _, key := range slices.SortedFunc(maps.Keys(held), compareHoldings) {
		rows := sources[key]
		slices.SortFunc(rows, compareRows)
		own := slices.IndexFunc(rows, func(row adapter.Row) bool {
			return v.subjectField(row) == name && v.domainField(row) == chain[0] && v.permissionFields(row) == key.Permission
		})
		if own >= 0 {
			rows[0], rows[own] = rows[own], rows[0]
		}
		cell := Cell{Permission: key.Permission, Pattern: v.isPattern(key.Permission), Direct: own >= 0, Rows: v.rows(first(rows, maxNested))}
		if key.deny {
			role.Denied = append(role.Denied, cell)
		} else {
			role.Cells = append(role.Cells, cell)
		}
	}
	return role
}
