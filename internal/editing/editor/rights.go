package editor

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Rights is what a subject may do, by domain.
type Rights struct {
	List[Right]
	Subject *Name `json:"subject"`
}

// Right is the permissions that begin to hold at a domain. A stray or a deny can make an exception.
type Right struct {
	Domain      *Name    `json:"domain"`
	Permissions []*Shift `json:"permissions"`
	// Denied is what rows begin to deny there.
	Denied []*Shift `json:"denied,omitempty"`
	// Ends has those of the permissions that the subject will cease to hold there.
	Ends []Ending `json:"ends,omitempty"`
}

// Ending is when a permission ends.
type Ending struct {
	Permission
	Until time.Time `json:"until"`
}

// Rights lists each of a subject's permissions at the widest of the caller's domains where it holds.
func (e *Editor) Rights(ctx context.Context, caller, subject string, page Page) (Rights, error) {
	v, err := e.followingRoles(ctx, caller)
	if err != nil {
		return Rights{}, err
	}
	x := v.extras()
	if v.person(subject) { // a role's rights are what it adds to everyone's
		if err := x.bring(ctx, subject); err != nil {
			return Rights{}, err
		}
	}
	if err := x.forward(ctx, []string{subject}, throughout(v.roots(v.watch)...), nil, v.index); err != nil {
		return Rights{}, err
	}
	rows := x.over(v.index)
	roles, err := v.exactGraph(ctx, []string{subject}, v.roots(v.watch), towardsRoles(rows))
	if err != nil {
		return Rights{}, err
	}
	tried, err := v.toTry(ctx, v.watch)
	if err != nil {
		return Rights{}, err
	}
	holdings := v.holdingsOf(rows, tried)
	watched := kept(roles.turningPoints(subject, v.roots(v.watch)), func(place string) bool { return v.watch.covers(v.chains[place]) })
	gains := v.differencesIn(watched, func(chain []string) (before, after map[holding]bool) { return nil, holdings.of(subject, chain) })
	endings := v.endingsOf(subject, rows, tried)
	list := listOf(v, gains, page, func(d difference) Right {
		return Right{Domain: v.domain(d.domain), Permissions: v.shown(d.gains), Denied: v.shown(d.denied), Ends: endings(d)}
	})
	list.TooMany = union(x.tooMany, roles.unread)
	return Rights{List: list, Subject: v.subject(subject)}, v.finish(ctx)
}

// endingsOf returns a function that asks again for a subject's permissions at a place, at each time when a grant on the way ends.
func (v *view) endingsOf(subject string, rows *index.Index, tried []Permission) func(difference) []Ending {
	endsIn := map[string][]time.Time{}
	if rows.HasEndings() {
		names, _ := reachable(rows, subject)
		for _, name := range names {
			for grant := range rows.GrantsOf(name) {
				if end, domain := v.endOfGrant(grant), v.extent(true, grant.Domain); end.Before(never()) {
					endsIn[domain] = append(endsIn[domain], end)
				}
			}
		}
	}
	return func(d difference) (endings []Ending) {
		chain := v.chains[strings.TrimSuffix(d.domain, alone)]
		times := slices.Concat(mapped(chain, func(place string) []time.Time { return endsIn[place] })...)
		slices.SortFunc(times, time.Time.Compare)
		left := d.gains
		for _, end := range slices.CompactFunc(times, time.Time.Equal) {
			held := v.holdingsOf(rows.At(end), tried).of(subject, chain)
			left = kept(left, func(shift *Shift) bool {
				if !held[holding{Permission: shift.Permission}] {
					endings = append(endings, Ending{shift.Permission, end})
				}
				return held[holding{Permission: shift.Permission}]
			})
		}
		return endings
	}
}
