package editor

import (
	"cmp"
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/index"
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
	Granted     *Origin `json:"granted,omitempty"`
}

// People lists the rows and table grants in a place and in those around it, innermost first.
// With within, those of the places inside it follow its own.
func (e *Editor) People(ctx context.Context, caller, domain string, within bool, page Page) (People, error) {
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
	rows, err := v.heldIn(ctx, x, watched, chain, within)
	if err != nil {
		return People{}, err
	}
	rows, err = v.withoutIdle(ctx, slices.DeleteFunc(rows, func(p placed) bool { return v.definesRole(p.row) }), chain)
	if err != nil {
		return People{}, err
	}
	rank := func(p placed) int {
		if at := slices.Index(chain, v.domainField(p.row)); at >= 0 || p.above {
			return 2 * at
		}
		return 1
	}
	slices.SortFunc(rows, func(a, b placed) int {
		if order := cmp.Or(rank(a)-rank(b), compareNames(v.domainField(a.row), v.domainField(b.row))); order != 0 {
			return order
		}
		return cmp.Or(compareNames(v.subjectField(a.row), v.subjectField(b.row)), compareSourced(a.sourced, b.sourced))
	})

	shown := pageOf(rows, page)
	groups := kept(shown, func(p placed) bool { return !v.person(v.subjectField(p.row)) })
	places := append(mapped(groups, func(p placed) string { return v.domainField(p.row) }), domain)
	if err := v.resolve(ctx, places); err != nil {
		return People{}, err
	}
	members := v.extras()
	if err := members.backward(ctx, mapped(groups, func(p placed) string { return v.subjectField(p.row) }), at(v.chainsOf(places)...), v.index); err != nil {
		return People{}, err
	}
	origins, err := v.origins(ctx, mapped(shown, func(p placed) sourced { return p.sourced }), chain)
	if err != nil {
		return People{}, err
	}
	withMembers := members.over(v.index)
	list := listOf(v, rows, page, func(p placed) Holder { return v.holder(withMembers, p, chain, origins[p.sourced]) })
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

func (v *view) holder(rows *index.Index, p placed, chain []string, origin *Origin) Holder {
	holder := Holder{Row: v.sourcedRow(p.sourced), Inherited: p.above, Granted: origin}
	if !p.above {
		chain = v.chains[v.domainField(p.row)]
	}
	if subject := v.subjectField(p.row); !v.person(subject) && chain != nil {
		members := kept(v.members(rows, subject, chain), v.person)
		holder.Members, holder.MemberCount = v.subjects(first(members, maxNested)), len(members)
	}
	return holder
}

// compareRows puts a grant that ends where its role belongs, before any copy that lasts longer.
func compareRows(a, b adapter.Row) int {
	if order := cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Values[0], b.Values[0])); order != 0 {
		return order
	}
	plainA, plainB := a.WithoutEnd(), b.WithoutEnd()
	return cmp.Or(slices.Compare(plainA.Values[:], plainB.Values[:]), endOf(a).Compare(endOf(b)))
}
