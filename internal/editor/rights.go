package editor

import (
	"context"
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
	list := listOf(v, gains, page, func(d difference) Right { return Right{v.domain(d.domain), v.shown(d.gains), v.shown(d.denied)} })
	list.TooMany = union(x.tooMany, roles.unread)
	return Rights{List: list, Subject: v.subject(subject)}, v.finish(ctx)
}
