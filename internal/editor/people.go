package editor

import (
	"cmp"
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/index"
)

// People is who holds something in a domain.
type People struct {
	List[Holder]
	Domain   *Name   `json:"domain"`
	Chain    []*Name `json:"chain"`
	Editable bool    `json:"editable"`
	Partial  bool    `json:"partial"`
}

// Holder is a row that gives a person or a group something in a domain.
type Holder struct {
	Row         *Row    `json:"row"`
	Inherited   bool    `json:"inherited"`
	Members     []*Name `json:"members,omitempty"`
	MemberCount int     `json:"member_count,omitempty"`
}

// People lists the rows and table grants in a place and in those around it, innermost first.
func (e *Editor) People(ctx context.Context, caller, domain string, page Page) (People, error) {
	v, err := e.followingRoles(ctx, caller)
	if err != nil {
		return People{}, err
	}
	chain, err := v.enter(ctx, domain)
	if err != nil {
		return People{}, err
	}
	watched, err := v.watched(ctx, chain)
	if err != nil {
		return People{}, err
	}
	x := v.extras().watchable()
	rows, err := v.heldIn(ctx, x, watched, chain)
	if err != nil {
		return People{}, err
	}
	slices.SortFunc(rows, func(a, b sourced) int {
		return cmp.Or(
			cmp.Compare(slices.Index(chain, v.domainField(a.row)), slices.Index(chain, v.domainField(b.row))),
			compareNames(v.subjectField(a.row), v.subjectField(b.row)),
			compareSourced(a, b),
		)
	})

	groups := kept(mapped(pageOf(rows, page), func(s sourced) string { return v.subjectField(s.row) }), func(name string) bool { return !v.person(name) })
	members := v.extras()
	if err := members.backward(ctx, groups, at(chain...), v.index); err != nil {
		return People{}, err
	}
	withMembers := members.over(v.index)
	list := listOf(v, rows, page, func(s sourced) Holder { return v.holder(withMembers, s, chain) })
	list.TooMany = union(x.tooMany, members.tooMany)
	return People{
		List: list, Domain: v.place(domain), Chain: mapped(v.counting(watched, chain), v.place),
		Editable: v.editable(chain), Partial: !v.watch.everywhere(),
	}, v.finish(ctx)
}

// editable reports whether the caller may change rows in the place that a chain starts at.
func (v *view) editable(chain []string) bool {
	if chain[0] != everywhere && v.domainless() || !v.edit.everywhere() && (chain[0] == everywhere || v.model.IsPattern(chain[0])) {
		return false
	}
	return !v.isThing(chain[0]) && v.edit.covers(chain)
}

// counting keeps those of a chain's places whose rows can count in it.
func (v *view) counting(places, chain []string) []string {
	if !v.ordinary() {
		return places
	}
	return kept(places, func(place string) bool {
		return place == chain[0] || v.columns.GrantWidth > 0 && v.counts(true, place, chain) || v.counts(false, place, chain)
	})
}

// heldIn returns the rows and table grants in some places of one chain, but for those that define roles.
func (v *view) heldIn(ctx context.Context, x *extras, places, chain []string) ([]sourced, error) {
	var rows []sourced
	domains := v.split(places).List
	for stored := range v.index.Rows() {
		domain := v.domainField(stored.Row)
		if !v.standard() {
			domain = v.extent(stored.Row.Type == grantType, domain)
		}
		if slices.Contains(domains, domain) && v.readable(stored.Row) {
			rows = append(rows, sourced{row: stored.Row})
		}
	}
	for _, table := range x.tables {
		if _, err := x.read(ctx, table, check.GrantQuery{}, at(places...)); err != nil {
			return nil, err
		}
	}
	rows = append(rows, mapped(x.found, v.sourcedOf)...)
	return slices.DeleteFunc(rows, func(s sourced) bool {
		return v.definesRole(s.row) || !v.counts(s.row.Type == grantType, v.domainField(s.row), chain)
	}), nil
}

// definesRole picks out what belongs to the roles view: a role's permissions, and the roles that it includes everywhere.
func (v *view) definesRole(row adapter.Row) bool {
	subject := v.subjectField(row)
	if v.person(subject) {
		return false
	}
	return row.Type == permissionType || v.domainField(row) == everywhere && !empty(v.index.PermissionsOf(subject))
}

func (v *view) holder(rows *index.Index, s sourced, chain []string) Holder {
	holder := Holder{Row: v.sourcedRow(s), Inherited: v.domainField(s.row) != chain[0]}
	if subject := v.subjectField(s.row); !v.person(subject) {
		members := kept(rows.Reaching([]string{subject}, v.grantsIn(chain)), func(name string) bool {
			return v.person(name) && (v.standard() || slices.Contains(v.rolesOf(rows, name, chain), subject))
		})
		slices.SortFunc(members, compareNames)
		holder.Members, holder.MemberCount = v.subjects(first(members, maxNested)), len(members)
	}
	return holder
}

func compareRows(a, b adapter.Row) int {
	return cmp.Or(cmp.Compare(a.Type, b.Type), slices.Compare(a.Values[:], b.Values[:]))
}
