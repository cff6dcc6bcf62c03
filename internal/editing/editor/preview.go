package editor

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// maxLooks bounds a preview's work, in pairs of a subject and a domain, and in Casbin's verdicts.
const maxLooks = 1_000_000

// Preview is who gains and who loses which permission where, net of what they hold by other paths.
// Its counts are of people alone: what a group gains would otherwise count again for each member.
type Preview struct {
	Effects    []Effect `json:"effects"`
	People     int      `json:"people"`
	Gains      int      `json:"gains"`
	Losses     int      `json:"losses"`
	Cut        bool     `json:"cut"`
	CountedAll bool     `json:"counted_all"`
	// Opens names the audiences that gain something, as Name.HeldBy does. Their effects come first.
	Opens []string `json:"opens_to,omitempty"`
	// TooMany names the tables of whose grants only a sample was read.
	TooMany []string `json:"too_many,omitempty"`
	// Later has the effects that begin when a grant ends. LaterCut says that there may be more.
	Later    []Later `json:"later,omitempty"`
	LaterCut bool    `json:"later_cut,omitempty"`
	// Keeps is what the first people who only lose rows may still do.
	Keeps []Remainder `json:"keeps,omitempty"`

	// Sampled says that the preview rests on a part of what there is, so that chance could pick another. A list that is only cut short does not.
	Sampled bool `json:"-"`
}

// Effect is what changes for one subject in one domain.
type Effect struct {
	Subject *Name    `json:"subject"`
	Domain  *Name    `json:"domain"`
	Gains   []*Shift `json:"gains"`
	Losses  []*Shift `json:"losses"`
	// Denied and Lifted are the deny rows that begin, and cease, to be for the subject.
	// A person has only patterns here, since their gains and losses tell the rest.
	Denied []*Shift `json:"denied,omitempty"`
	Lifted []*Shift `json:"lifted,omitempty"`
	// Operations names the declared ones that need, there, one of these permissions.
	Operations []string `json:"operations,omitempty"`
}

// touched is where a change can make a difference.
type touched struct {
	// named are the subjects of its rows, and implied those of the rows whose meaning it changes.
	named, implied []spot
	tried          []Permission
}

// previewer compares two revisions wherever a change can tell them apart.
type previewer struct {
	*view
	before, after *holdings
	regrouped     bool // the change gives rows another meaning
	result        *Preview
}

// preview also returns what must be said of it before anything else.
func (v *view) preview(ctx context.Context, entry adapter.Entry, after *index.Index) (*Preview, []*phrase.Phrase, error) {
	changed, whole, err := v.changedSpots(ctx, entry)
	if err != nil {
		return nil, nil, err
	}
	if changed.tried, err = v.toTry(ctx, v.reach(), rowsOf(entry.Added)...); err != nil {
		return nil, nil, err
	}
	preview, notes, err := v.compare(ctx, changed, v.atStake(entry, after), after, maxLooks)
	if err != nil {
		return nil, nil, err
	}
	if !whole {
		notes = append(notes, phrase.New("the preview leaves out the domains that you may edit but not watch"))
	}
	if err := v.foresee(ctx, preview, changed, entry, after); err != nil {
		return nil, nil, err
	}
	return preview, notes, v.addRemainders(ctx, preview, entry, after)
}

// atStake returns the table grants that can make a difference to a change's effects.
func (v *view) atStake(entry adapter.Entry, after *index.Index) *leads {
	if len(v.checker.DeclaredGrants()) == 0 || !v.standard() { // a row may be for more than it spells
		return nil
	}
	var roles []string
	permissions := map[Permission]bool{}
	for _, row := range kept(rowsOf(slices.Concat(entry.Added, entry.Removed)), v.readable) {
		if row.Type == grantType {
			roles = append(roles, roleField(row))
		} else {
			permissions[v.permissionFields(row)] = true
		}
	}
	maps.Copy(permissions, setOf(v.behind(roles, v.index, after)))
	return v.leadsTo(slices.Collect(maps.Keys(permissions)), v.index, after)
}

// changedSpots returns each changed row's subject and domain, narrowed to what the caller may see.
// Every effect lies within one of these, so nothing later needs to be filtered.
func (v *view) changedSpots(ctx context.Context, entry adapter.Entry) (changed touched, whole bool, err error) {
	var named, supers, regrouped []spot
	types := map[string]bool{}
	for _, rows := range [][]adapter.StoredRow{entry.Added, entry.Removed} {
		for _, stored := range rows {
			if row := stored.Row; v.readable(row) {
				named = append(named, spot{v.subjectField(row), v.extent(row.Type == grantType, v.domainField(row))})
			}
			types[stored.Row.Type] = true
		}
	}
	regroups := !v.standard() && slices.ContainsFunc(sorted(types), func(rowType string) bool { return rowType != grantType && rowType != permissionType })
	if regroups || types[permissionType] && v.model.SupersFollowRows() {
		supers = mapped(v.supers, func(s engine.Super) spot { return spot{s.Name, everywhere} })
	}
	if regroups {
		for p := range v.index.Permissions() {
			if slices.ContainsFunc(v.revisions(), func(rows *index.Index) bool { return !v.model.Exact(rows, p) }) {
				regrouped = append(regrouped, spot{p.Subject, v.extent(false, p.Domain)})
			}
		}
	}
	if changed.named, whole, err = v.narrowed(ctx, named); err != nil {
		return changed, false, err
	}
	if supers, _, err = v.narrowed(ctx, supers); err != nil {
		return changed, false, err
	}
	changed.named = append(changed.named, supers...)
	changed.implied, _, err = v.narrowed(ctx, regrouped)
	return changed, whole, err
}

// narrowed returns the parts of some spots that the caller may see, and whether those are all.
func (v *view) narrowed(ctx context.Context, all []spot) (spots []spot, whole bool, err error) {
	if err := v.resolve(ctx, mapped(all, func(s spot) string { return s.domain })); err != nil {
		return nil, false, err
	}
	whole = true
	for _, s := range all {
		switch chain := v.rowChain(s.domain); {
		case chain == nil: // a stale row grants nothing
		case v.reach().covers(chain):
			spots = append(spots, s)
		default:
			whole = false
			for root := range v.reach().roots {
				if v.within(root, s.domain) {
					spots = append(spots, spot{s.name, root})
				}
			}
		}
	}
	return spots, whole, nil
}

// compare also returns what must be said of the preview before anything else.
func (v *view) compare(ctx context.Context, change touched, leads *leads, after *index.Index, looks int) (*Preview, []*phrase.Phrase, error) {
	x, changed := v.extras(), slices.Concat(change.named, change.implied)
	changedDomains := sorted(setOf(mapped(changed, func(s spot) string { return s.domain })))
	members, err := v.membersOf(ctx, x, changed, changedDomains, after)
	if err != nil {
		return nil, nil, err
	}
	domainsOf, countedAll := v.affected(x, members, change, looks)
	subjects := slices.SortedFunc(maps.Keys(domainsOf), compareNames)
	// The caller comes first, so that a cut list cannot hide that they are about to lose their own rights.
	if i := slices.Index(subjects, v.caller); i > 0 {
		subjects = slices.Insert(slices.Delete(subjects, i, i+1), 0, v.caller)
	}

	if err := x.bring(ctx, kept(subjects, v.person)...); err != nil {
		return nil, nil, err
	}
	if everyone, _ := v.checker.Everyone(); everyone != "" { // whoever holds a role holds that too, but may not be signed in
		for _, role := range kept(subjects, func(name string) bool { return !v.person(name) }) {
			x.add(heldEverywhere(role, everyone))
		}
	}
	from := slices.Clone(subjects)
	for _, a := range v.audiences() {
		x.add(heldEverywhere(a.stranger, a.holds...))
		from = append(from, a.stranger)
	}
	if err := x.forward(ctx, from, throughout(changedDomains...), leads, v.index, after); err != nil {
		return nil, nil, err
	}
	p := previewer{view: v, before: v.holdingsOf(x.over(v.index), change.tried), after: v.holdingsOf(x.over(after), change.tried), result: &Preview{Effects: []Effect{}}}
	p.regrouped = len(change.implied) > 0
	roles, err := v.exactGraph(ctx, from, slices.Concat(append(slices.Collect(maps.Values(domainsOf)), changedDomains)...), towardsRoles(p.before.rows, p.after.rows))
	if err != nil {
		return nil, nil, err
	}

	notes := p.compareAudiences(roles, changedDomains)
	countable := len(notes) == 0
	var groups []string // whose members are not known
	for _, subject := range subjects {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if looks <= p.before.asked+p.after.asked {
			countedAll = false
			break
		}
		domains := roles.turningPoints(subject, domainsOf[subject])
		looks -= len(domains)
		if p.compareSubject(subject, domains) && x.likeBrought(subject) {
			groups = append(groups, subject)
		}
	}
	for _, group := range groups {
		countable = false
		notes = append(notes, phrase.New("people get %q when they sign in, so the preview cannot count them", phrase.Subject(group)))
	}
	if !countedAll {
		notes = append(notes, phrase.New("this change is too wide to count in full, so the preview leaves some people out"))
	}
	if err := cmp.Or(p.after.failed, p.before.failed); err != nil {
		countable = false
		notes = append(notes, v.failureNote(err, p.after.failed != nil))
	}
	if _, tree := v.model.DomainPatterns(); !tree && (!v.reach().everywhere() || len(v.patterns) > 0) {
		countable = false
		notes = append(notes, phrase.New("under this model the preview cannot tell all the domains that a pattern matches, so it may be wrong about those"))
	}
	for _, table := range x.tooMany {
		countedAll = false
		notes = append(notes, phrase.New("the table %s has too many grants to read, so the preview may leave people out, or show a gain or a loss for someone who holds that permission through the table", table))
	}
	if outside, err := v.straysOutside(ctx, changedDomains); err != nil {
		return nil, nil, err
	} else if outside {
		countable = false
		notes = append(notes, phrase.New("this change also reaches something within your domains that belongs elsewhere, and the preview leaves that out"))
	}
	for _, table := range union(members.unread, roles.unread) {
		countable = false
		notes = append(notes, phrase.New("the editor cannot read all that lies below these rows in the table %s, so the preview may be wrong about anything there that belongs elsewhere", table))
	}
	p.result.CountedAll, p.result.Cut, p.result.TooMany = countedAll && countable, p.result.Cut || !countedAll, x.tooMany
	p.result.Sampled = !countedAll
	return p.result, notes, nil
}

// failureNote tells of a row on which Casbin fails, such as one with a broken pattern. The cause may name a row anywhere.
func (v *view) failureNote(cause error, stays bool) *phrase.Phrase {
	note := phrase.New("some checks fail before this change, and the preview counts them as refusals")
	if stays {
		note = phrase.New("some checks would fail after this change, and the preview counts them as refusals")
	}
	if v.reach().everywhere() {
		line, _, _ := strings.Cut(cause.Error(), "\n") // Casbin adds a stack
		return phrase.New("%s: %s", note, line)
	}
	return note
}

// membersOf returns all who hold the subjects of the changed rows, in the changed domains.
func (v *view) membersOf(ctx context.Context, x *extras, changed []spot, domains []string, after *index.Index) (*graph, error) {
	named := mapped(changed, func(s spot) string { return s.name })
	// The caller may hold a role by their request alone.
	if err := x.bring(ctx, v.caller); err != nil {
		return nil, err
	}
	if err := x.backward(ctx, named, throughout(domains...), v.index, after); err != nil {
		return nil, err
	}
	return v.exactGraph(ctx, named, domains, towardsMembers(x.over(v.index), x.over(after)))
}

// affected returns whose rights a change can touch, and from which places inwards. It reports false if it had to stop.
func (v *view) affected(x *extras, members *graph, change touched, looks int) (map[string][]string, bool) {
	reached, all := members.walk(slices.Concat(change.named, change.implied), looks)

	// Other roles on the way would bury the people, and may be defined outside the caller's domains.
	isNamed := setOf(mapped(change.named, func(s spot) string { return s.name }))
	domainsOf := map[string][]string{}
	for _, s := range reached {
		if v.heldBy(s.name) == "" && (isNamed[s.name] || v.person(s.name) || x.likeBrought(s.name)) {
			domainsOf[s.name] = append(domainsOf[s.name], s.domain)
		}
	}
	return domainsOf, all
}

// compareSubject records one subject's effects, and reports whether there are any.
func (p *previewer) compareSubject(subject string, domains []string) bool {
	found := p.differences(subject, domains)
	for _, d := range found {
		if p.person(subject) {
			p.result.Gains += len(d.gains)
			p.result.Losses += len(d.losses)
		}
		p.list(subject, d, maxListed)
	}
	if len(found) > 0 && p.person(subject) {
		p.result.People++
	}
	return len(found) > 0
}

// list adds an effect, while there are fewer than room.
func (p *previewer) list(subject string, d difference, room int) {
	if len(p.result.Effects) < room {
		p.result.Effects = append(p.result.Effects, Effect{
			p.subject(subject), p.domain(d.domain), p.shown(d.gains), p.shown(d.losses), p.shown(d.denied), p.shown(d.lifted),
			p.operationsNeeding(d.all(), d.domain),
		})
	} else {
		p.result.Cut = true
	}
}

func (p *previewer) differences(subject string, domains []string) []difference {
	return p.differencesIn(kept(domains, func(domain string) bool { return p.reach().covers(p.chains[domain]) }), // a stray may lie outside
		func(chain []string) (before, after map[holding]bool) { return p.held(subject, chain) })
}

// held returns what a subject holds in each revision. It may leave out what is the same in both.
func (p *previewer) held(subject string, chain []string) (before, after map[holding]bool) {
	was, wasSuper := p.before.applying(subject, chain)
	is, isSuper := p.after.applying(subject, chain)
	before, after = p.before.spelled(was), p.after.spelled(is)
	if p.standard() {
		return before, after
	}
	// A verdict can differ only by a row that is for the subject on one side alone, or that covers something else than it did.
	super := wasSuper || isSuper
	if !super && !p.regrouped {
		was, is = without(was, is), without(is, was)
	}
	candidates := slices.Concat(p.before.candidates(was, super), p.after.candidates(is, false))
	p.before.confirm(before, subject, chain, candidates)
	p.after.confirm(after, subject, chain, candidates)
	if p.person(subject) && !strings.HasPrefix(subject, check.Anonymous) {
		plainDeny := func(h holding, _ bool) bool { return h.deny && !p.isPattern(h.Permission) }
		maps.DeleteFunc(before, plainDeny)
		maps.DeleteFunc(after, plainDeny)
	}
	return before, after
}

func without[T comparable](items, others []T) []T {
	other := setOf(others)
	return kept(items, func(item T) bool { return !other[item] })
}
