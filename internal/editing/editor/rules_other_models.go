package editor

import (
	"cmp"
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file is the further care that a row takes under another model than the standard one. There a row may
// count outside its domain, or for more than it spells, and to remove a row may give somebody something.
//
// Whatever anyone gains by a change, they gain by a path of rows that is new, or by one to a deny that is gone. The last
// changed row on that path is a permission, or a grant of a role that led the rest of the way before. So each row can be judged alone.

// objection is why the caller may not add or remove a row, or "" if they may. It tells of nothing but the row and their own rights.
type objection string

const (
	reachesOut    objection = "under this model the row may count outside its own domain, so it takes policy, Edit in *"
	reachesHole   objection = "the row also holds somewhere within its domain where you may not edit the policy"
	standsForMore objection = "this gives, denies or stops denying what may be more than one permission, such as a pattern, and nothing shows that you hold it all, so it takes policy, Edit in *"
	deniesPolicy  objection = "this adds or lifts a deny on the policy itself, so it takes policy, Edit in *"
	leadsToSuper  objection = "the role makes a super-administrator, whom any deny row may match, so it takes policy, Edit in *"
	unreadable    objection = "the editor cannot read all that the row bears on, so it takes policy, Edit in *"
	lacksDenied   objection = "you may deny, or stop denying, only what you hold yourself wherever the row counts"
	lacksGiven    objection = "you may give only what you hold yourself wherever the row counts"
)

// Phrase lets the page word the objection.
func (o objection) Phrase() *phrase.Phrase { return language.Recall(nil, string(o)) }

// weighed is a row without its subject, which makes no difference, and what is done to it.
type weighed struct {
	row    adapter.Row
	adding bool
}

// objection is for a readable row in a domain where the caller may edit.
func (g *granter) objection(ctx context.Context, row adapter.Row, adding bool) (objection, error) {
	if g.standard() || g.edit.everywhere() {
		return "", nil
	}
	key := weighed{row.WithoutEnd(), adding}
	key.row.Values[g.subjectColumn(row)] = ""
	if found, known := g.objections[key]; known {
		return found, nil
	}
	found, err := g.weigh(ctx, row, adding)
	if err == nil {
		g.objections[key] = found
	}
	return found, err
}

func (g *granter) weigh(ctx context.Context, row adapter.Row, adding bool) (objection, error) {
	if !g.model.Confines(g.index, row) {
		return reachesOut, nil
	}
	domain, from, rows := g.domainField(row), []string{g.caller}, g.own
	grant, isGrant := g.model.Grant(row)
	p, _, _ := g.model.Permission(row)
	mayGive := adding || p.Deny || isGrant && g.model.Denies()
	if isGrant && mayGive {
		x := g.extras()
		if err := x.forward(ctx, []string{grant.Role}, throughout(domain), nil, rows); err != nil || len(x.tooMany) > 0 {
			return unreadable, err
		}
		from, rows = append(from, grant.Role), x.over(rows)
	}
	places, found, err := g.placesWithin(ctx, domain, from, rows)
	if err != nil || !found {
		return unreadable, err
	}

	held := g.holdingsOf(rows, nil)
	for _, chain := range g.chainsAt(places) {
		var against objection
		switch {
		case !g.counts(isGrant, domain, chain):
		case !g.edit.covers(chain):
			against = reachesHole
		case !mayGive:
		case isGrant:
			against = g.weighGrant(held, grant, chain, adding)
		default:
			against = g.weighPermission(held, p, chain)
		}
		if against != "" || held.failed != nil {
			return against, held.failed
		}
	}
	return "", nil
}

// placesWithin returns a domain, and the places within it at which the rights of some names can change. It reports false if there may be more.
func (g *granter) placesWithin(ctx context.Context, domain string, names []string, rows *index.Index) (places []string, all bool, err error) {
	if g.flat() {
		return []string{domain}, true, nil
	}
	roles, err := g.exactGraph(ctx, names, []string{domain}, towardsRoles(rows))
	if err != nil {
		return nil, false, err
	}
	for _, name := range names {
		places = union(places, roles.turningPoints(name, []string{domain}))
	}
	return places, len(roles.unread) == 0, nil
}

// weighPermission is for one that would begin to allow, or begin or cease to deny.
func (g *granter) weighPermission(held *holdings, p index.Permission, chain []string) objection {
	switch {
	case !g.model.Exact(held.rows, p):
		return standsForMore
	case p.Deny && p.Object == policyObject: // it would decide who is unrestricted, in other domains too
		return deniesPolicy
	case held.allows(g.caller, chain, Permission{p.Object, p.Action}):
		return ""
	case p.Deny:
		return lacksDenied
	default:
		return lacksGiven
	}
}

func (g *granter) weighGrant(held *holdings, grant index.Grant, chain []string, adding bool) objection {
	if adding && !held.verdict(g.model.Subsumes(held.rows, g.request(g.caller, chain, Permission{}), grant)) {
		return lacksGiven
	}
	if !g.model.Denies() {
		return ""
	}
	behind, super := held.applying(grant.Role, chain)
	if super {
		return leadsToSuper
	}
	own, ownSuper := held.applying(g.caller, chain)
	found := map[objection]bool{}
	for _, p := range behind {
		switch {
		case p.Deny || adding && g.model.Exact(held.rows, p):
			found[g.weighPermission(held, p, chain)] = true
		case adding && (ownSuper || slices.ContainsFunc(own, func(deny index.Permission) bool { return deny.Deny && g.mayOverlap(held, p, deny) })):
			found[lacksGiven] = true // the caller has this pattern too, but not all that it covers
		}
	}
	// The order of the rows must not choose the words.
	var against objection
	for _, one := range []objection{deniesPolicy, standsForMore, lacksDenied, lacksGiven} {
		if found[one] {
			against = cmp.Or(against, one)
		}
	}
	return against
}

func (g *granter) mayOverlap(held *holdings, pattern, other index.Permission) bool {
	return !g.model.Exact(held.rows, other) || held.covers(pattern, Permission{other.Object, other.Action})
}

// keepAnAllow guards the one way in which a row that allows can count outside its domain: where
// rows have an effect, Casbin lets a super-administrator do nothing unless some row allows something.
func (v *view) keepAnAllow(p *proposal, after *index.Index) error {
	if !v.model.SupersFollowRows() || !slices.ContainsFunc(p.remove, func(row adapter.Row) bool { return row.Type == permissionType }) {
		return nil
	}
	for permission := range after.Permissions() {
		if !permission.Deny {
			return nil
		}
	}
	return refuse("this removes the last row that allows anything, which a super-administrator needs, so it takes policy, Edit in *")
}
