package editor

import (
	"context"
)

// Rights is what a subject may do, by domain.
type Rights struct {
	List[Right]
	Subject *Name `json:"subject"`
}

// Right is the permissions that begin to hold at a domain.
type Right struct {
	Domain      *Name        `json:"domain"`
	Permissions []Permission `json:"permissions"`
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
	roles, err := v.graph(ctx, []string{subject}, towardsRoles(rows))
	if err != nil {
		return Rights{}, err
	}
	type gain struct {
		domain      string
		permissions []Permission
	}
	var gains []gain
	holdings, heldAt := v.holdingsOf(rows), map[string]map[Permission]bool{}
	for _, domain := range roles.turningPoints(subject, v.roots(v.watch)) {
		chain := v.chains[domain]
		if !v.watch.covers(chain) { // a stray
			continue
		}
		outer, _ := nearest(heldAt, chain)
		heldAt[domain] = holdings.of(subject, chain)
		if more := lacking(heldAt[domain], outer); len(more) > 0 {
			gains = append(gains, gain{domain, more})
		}
	}
	list := listOf(v, gains, page, func(g gain) Right { return Right{v.domain(g.domain), g.permissions} })
	list.TooMany = x.tooMany
	return Rights{List: list, Subject: v.subject(subject)}, v.finish(ctx)
}
