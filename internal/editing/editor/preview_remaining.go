package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Remainder is what a person may still do by other paths, once a change has taken rows from them.
// It leaves out what everyone may do, signed in or not.
type Remainder struct {
	Subject *Name  `json:"subject"`
	Rights  []Kept `json:"rights"`
	// Through has the grants on those paths that the caller may see.
	Through []*Row `json:"through"`
	Cut     bool   `json:"cut,omitempty"`
}

// Kept is the permissions that stay in one place, and the declared operations that need them.
type Kept struct {
	Domain      *Name    `json:"domain"`
	Permissions []*Shift `json:"permissions"`
	Operations  []string `json:"operations,omitempty"`
}

// addRemainders tells of the people from whom a change only takes.
func (v *view) addRemainders(ctx context.Context, preview *Preview, effect adapter.Entry, after *index.Index) error {
	placesOf, err := v.leavers(ctx, effect, after)
	if err != nil || len(placesOf) == 0 {
		return err
	}
	var people, places []string
	for person, some := range placesOf {
		people, places = append(people, person), union(places, some)
	}
	slices.SortFunc(people, compareNames)

	x := v.extras()
	x.limit = min(x.limit, sampleSize)
	for _, person := range people {
		brought, err := v.checker.Brought(ctx, person)
		if err != nil {
			return err
		}
		x.add(kept(brought, func(extra check.Extra) bool { return extra.Name != check.FromEveryone }))
	}
	if err := x.forward(ctx, people, throughout(places...), nil, after); err != nil {
		return err
	}
	preview.Sampled = preview.Sampled || len(x.tooMany) > 0
	next := *v
	next.index = after
	defer func() { v.pending = next.pending }()
	rows := x.over(after)
	roles, err := v.exactGraph(ctx, people, places, towardsRoles(rows))
	if err != nil {
		return err
	}
	tried, err := v.toTry(ctx, v.reach())
	if err != nil {
		return err
	}
	holdings := v.holdingsOf(rows, tried)
	for _, person := range people {
		points := kept(roles.turningPoints(person, placesOf[person]), v.inReach)
		held := kept(v.differencesIn(points, func(chain []string) (_, _ map[holding]bool) { return nil, holdings.of(person, chain) }),
			func(d difference) bool { return len(d.gains) > 0 })
		if len(held) == 0 && len(x.tooMany) == 0 {
			continue
		}
		through := next.grantsOnPaths(x, rows, person, first(points, maxListed))
		preview.Keeps = append(preview.Keeps, Remainder{
			Subject: next.subject(person),
			Rights: mapped(first(held, maxNested), func(d difference) Kept {
				return Kept{next.domain(d.domain), next.shown(d.gains), v.operationsNeeding(d.gains, d.domain)}
			}),
			Through: mapped(first(through, maxNested), next.sourcedRow),
			Cut:     len(held) > maxNested || len(through) > maxNested || len(x.tooMany) > 0,
		})
	}
	return nil
}

func (v *view) inReach(place string) bool {
	return v.chains[place] != nil && v.reach().covers(v.chains[place])
}

// leavers returns the first people who lose a row and get none, and where to look for what they keep:
// where those rows were, or in all the caller's domains if no grant of their own is left there.
func (v *view) leavers(ctx context.Context, effect adapter.Entry, after *index.Index) (map[string][]string, error) {
	given := setOf(mapped(kept(rowsOf(effect.Added), v.readable), v.subjectField))
	placesOf := map[string][]string{}
	for _, row := range kept(rowsOf(effect.Removed), v.readable) {
		if person := v.subjectField(row); v.person(person) && !given[person] && !v.denies(row) && v.inReach(v.domainField(row)) {
			placesOf[person] = append(placesOf[person], v.domainField(row))
		}
	}
	people := map[string]bool{}
	for person := range placesOf {
		people[person] = true
	}
	listed, left := map[string][]string{}, map[string][]string{}
	var domains []string
	for _, person := range first(sorted(people), maxNested) {
		listed[person] = placesOf[person]
		for grant := range after.GrantsOf(person) {
			left[person], domains = append(left[person], grant.Domain), append(domains, grant.Domain)
		}
	}
	if err := v.resolve(ctx, domains); err != nil {
		return nil, err
	}
	for person := range listed {
		if !slices.ContainsFunc(left[person], v.inReach) {
			listed[person] = v.roots(v.reach())
		}
	}
	return listed, nil
}

// grantsOnPaths returns the visible grants by which a person holds something in some places, but for the definitions of roles.
func (v *view) grantsOnPaths(x *extras, rows *index.Index, person string, places []string) []sourced {
	met := map[index.Grant]bool{}
	for _, place := range places {
		for _, name := range v.rolesOf(rows, person, v.chains[place]) {
			for grant := range rows.GrantsOf(name) {
				if (name == person || grant.Domain != everywhere) && v.within(place, grant.Domain) && v.inReach(grant.Domain) {
					met[grant] = true
				}
			}
		}
	}
	found := mapped(kept(x.found, func(extra check.Extra) bool { return met[extra.Grant] }), v.sourcedOf)
	for grant := range met {
		if row := v.model.GrantRow(grant); v.index.Holds(row) {
			found = append(found, sourced{row: v.withEnd(row)})
		}
	}
	slices.SortFunc(found, compareSourced)
	return found
}
