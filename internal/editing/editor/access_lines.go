package editor

import (
	"context"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// accessReview is an access review in the making.
type accessReview struct {
	*view
	chain, seen []string     // the place and those around it; those that the caller may watch
	policy      *index.Index // with the table grants that bear on it
	spans       spans        // of those table grants; nil if no grant of any sort can end
	now         time.Time
	lines       []accessLine
	tooMany     []string
	totals      AccessCounts
	traced      map[sourced]*Origin

	room       int // how many more lines the members of groups may take
	unseenLine map[unseenKey]int
	withOwn    map[string]bool
}

// accessLine is a holder and a row, or else all the rows above the caller's domains that they hold until one time.
type accessLine struct {
	*placed
	unseen      []adapter.Row
	holder      string
	until       time.Time
	memberCount int
	rank        int
}

type unseenKey struct {
	holder string
	until  time.Time // in UTC
}

// gatherAccess finds the lines of a review, in no order.
func (v *view) gatherAccess(ctx context.Context, domain string) (*accessReview, error) {
	r := &accessReview{view: v, now: v.checker.Now(), room: v.editor.maxRead(), unseenLine: map[unseenKey]int{}, withOwn: map[string]bool{}}
	var err error
	if r.chain, err = v.enter(ctx, domain); err != nil {
		return nil, err
	}
	if r.seen, err = v.watched(ctx, r.chain); err != nil {
		return nil, err
	}
	if v.hasWindows() || v.index.HasEndings() {
		r.spans = spans{}
	}
	local := v.extras().only(func(table *schema.TableGrant) bool { return table.Domain != nil })
	local.spans = r.spans
	rows, err := v.heldIn(ctx, local, r.chain, r.chain, true)
	if err != nil {
		return nil, err
	}
	var groups, groupDomains []string
	for _, p := range rows {
		if subject := v.subjectField(p.row); !v.person(subject) {
			groups, groupDomains = append(groups, subject), append(groupDomains, v.domainField(p.row))
		}
	}
	// Of the tables of teams, only those teams are read that lead to something here.
	global := v.extras().only(func(table *schema.TableGrant) bool { return table.Domain == nil })
	global.spans = r.spans
	global.add(local.found)
	if err := global.backward(ctx, groups, at(everywhere), v.index); err != nil {
		return nil, err
	}
	if err := v.resolve(ctx, groupDomains); err != nil {
		return nil, err
	}
	r.policy, r.tooMany = global.over(v.index), union(local.tooMany, global.tooMany)
	rows, err = v.withoutIdle(ctx, append(rows, v.placeExtras(global.found[len(local.found):], r.chain, r.chain)...), r.chain)
	if err != nil {
		return nil, err
	}

	r.lines = make([]accessLine, 0, len(rows))
	var ofGroups []*placed
	for i := range rows {
		switch p, subject := &rows[i], v.subjectField(rows[i].row); {
		case r.passesOn(p):
		case v.person(subject):
			r.add(accessLine{placed: p, holder: subject, until: r.endOf(p)})
		default:
			ofGroups = append(ofGroups, p)
		}
	}
	// If the room runs out, it does so at the same group for every page.
	slices.SortFunc(ofGroups, func(a, b *placed) int { return compareSourced(a.sourced, b.sourced) })
	for _, p := range ofGroups {
		r.addGroup(p)
	}
	return r, nil
}

// hasOwn reports whether a role has permissions of its own throughout the place. Those elsewhere must make no difference.
func (r *accessReview) hasOwn(role string) bool {
	has, met := r.withOwn[role]
	if !met {
		has = r.isSuper(role)
		for p := range r.index.PermissionsOf(role) {
			has = has || slices.Contains(r.chain, r.extent(false, p.Domain))
		}
		r.withOwn[role] = has
	}
	return has
}

// passesOn reports whether a row from above only makes someone a member of a group. The group's own rows list them.
func (r *accessReview) passesOn(p *placed) bool {
	return p.above && p.row.Type == grantType && r.domainField(p.row) == everywhere && !r.hasOwn(roleField(p.row))
}

// addGroup lists a row of a role or group under each member.
func (r *accessReview) addGroup(p *placed) {
	group, domain, chain := r.subjectField(p.row), r.domainField(p.row), r.chain
	defines := !r.standsForPeople(group) && (p.row.Type == permissionType || domain == everywhere && r.hasOwn(group))
	switch {
	case defines && (p.above || domain == chain[0]): // the grants of the role are listed
		return
	case !defines && (!p.above || domain == everywhere): // and so are those of the group further in
		chain = r.chains[domain]
	}
	var members []string
	if chain != nil && !r.index.Ended(p.row) {
		members = r.members(r.policy, group, chain)
	}
	if len(members) > r.room {
		r.add(accessLine{placed: p, holder: group, until: r.endOf(p), memberCount: len(members)})
		return
	}
	if r.standsForPeople(group) || len(members) == 0 && !defines && !p.above {
		r.add(accessLine{placed: p, holder: group, until: r.endOf(p)})
	}
	if len(members) > 0 {
		r.room -= len(members)
		endFor := r.memberEnds(group, chain)
		for _, member := range members {
			r.add(accessLine{placed: p, holder: member, until: sooner(r.endOf(p), endFor(member))})
		}
	}
}

// endOf returns the time when the tables stop giving a table grant, or the end of a policy row.
// If a table's row takes over from a policy row, and no other line tells of it yet, the policy row's line has its end.
func (r *accessReview) endOf(p *placed) time.Time {
	own := endOf(p.row)
	if len(r.spans) == 0 || p.row.Type != grantType {
		return own
	}
	grant := index.Grant{Subject: r.subjectField(p.row), Role: roleField(p.row), Domain: r.domainField(p.row)}
	byTables := r.spans.end(grant, time.Time{})
	if !p.stored() {
		return byTables
	}
	if renewed := r.spans.end(grant, own); renewed.After(byTables) {
		return renewed
	}
	return own
}

func (r *accessReview) add(line accessLine) {
	p := line.placed
	if !p.above || r.watch.everywhere() || slices.Contains(r.seen, r.domainField(p.row)) {
		r.lines = append(r.lines, line)
		return
	}
	if r.denies(p.row) {
		return
	}
	key := unseenKey{line.holder, line.until.UTC()}
	i, met := r.unseenLine[key]
	if !met {
		line.placed = &placed{above: true}
		i, r.lines = len(r.lines), append(r.lines, line)
		r.unseenLine[key] = i
	}
	r.lines[i].unseen = append(r.lines[i].unseen, p.row)
}
