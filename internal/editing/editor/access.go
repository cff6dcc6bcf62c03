package editor

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/textmatch"
)

const (
	// soon is how far ahead an end is worth a look.
	soon = 14 * 24 * time.Hour
	// maxSurveyed is how many lines a review sorts by name, and counts by author. Each takes the host's directory or history.
	maxSurveyed = 5000
)

// Focus picks the lines of an access review that call for a look.
type Focus string

// The values of Focus. The empty one picks all.
const (
	FocusEnding    Focus = "ending"
	FocusEnded     Focus = "ended"
	FocusOthers    Focus = "others"
	FocusOutsiders Focus = "outsiders"
)

// AccessQuery selects the lines of a review. Domain is by default the widest of the caller's.
type AccessQuery struct {
	Domain, Text string
	Show         Focus
}

// Access is everyone with a right in a place or in anything within it.
type Access struct {
	List[AccessLine]
	Domain *Name        `json:"domain"`
	Counts AccessCounts `json:"counts"`
}

// AccessCounts are of the whole review, whatever the query picks. Those by author are absent from a very long one.
type AccessCounts struct {
	All       int  `json:"all"`
	People    int  `json:"people"`
	Ending    int  `json:"ending"`
	Ended     int  `json:"ended"`
	Others    *int `json:"others,omitempty"`
	Outsiders *int `json:"outsiders,omitempty"`
}

// AccessLine is one holder and one row. The row's subject is the holder, or a group that they are in.
type AccessLine struct {
	Holder *Name `json:"holder"`
	// Row is absent if it lies above the caller's domains. Permissions then says what it gives here.
	Row         *Row         `json:"row,omitempty"`
	Permissions []Permission `json:"permissions,omitempty"`
	Inherited   bool         `json:"inherited"`
	// Until is the row's end, or that of the holder's membership if it comes sooner.
	// A grant ends when the last of a table's rows that renew it without a gap does. A later row of another role, place or team is no renewal.
	Until   *time.Time `json:"until,omitempty"`
	Granted *Origin    `json:"granted,omitempty"`
	// MemberCount is for a group that is listed in place of its members.
	MemberCount int `json:"member_count,omitempty"`
}

// Access lists a page of a review, by name.
func (e *Editor) Access(ctx context.Context, caller string, query AccessQuery, page Page) (Access, error) {
	r, err := e.review(ctx, caller, query)
	if err != nil {
		return Access{}, err
	}
	items, err := r.show(ctx, pageOf(r.lines, page))
	if err != nil {
		return Access{}, err
	}
	return Access{
		List:   List[AccessLine]{Revision: r.revision, Total: len(r.lines), Items: items, TooMany: r.tooMany},
		Domain: r.place(r.chain[0]), Counts: r.totals,
	}, r.finish(ctx)
}

// review gathers, counts, picks and sorts.
func (e *Editor) review(ctx context.Context, caller string, query AccessQuery) (*accessReview, error) {
	byAuthor := query.Show == FocusOthers || query.Show == FocusOutsiders
	if !byAuthor && query.Show != "" && query.Show != FocusEnding && query.Show != FocusEnded {
		return nil, fault.Invalid("the parameter show must be ending, ended, others or outsiders")
	}
	v, err := e.followingRoles(ctx, caller)
	if err != nil {
		return nil, err
	}
	r, err := v.gatherAccess(ctx, cmp.Or(query.Domain, v.roots(v.watch)[0]))
	if err != nil {
		return nil, err
	}
	if byAuthor || len(r.lines) <= maxSurveyed {
		if err := r.trace(ctx, r.lines); err != nil {
			return nil, err
		}
		r.totals.Others, r.totals.Outsiders = new(r.count(FocusOthers)), new(r.count(FocusOutsiders))
	}
	r.totals.All, r.totals.Ending, r.totals.Ended = len(r.lines), r.count(FocusEnding), r.count(FocusEnded)
	r.totals.People = len(kept(holdersOf(r.lines), v.person))

	r.lines = slices.DeleteFunc(r.lines, func(l accessLine) bool { return !r.inFocus(l, query.Show) })
	if len(r.lines) <= maxSurveyed {
		v.subjects(holdersOf(r.lines))
		v.namePeople(ctx)
	}
	if err := r.search(ctx, query.Text); err != nil {
		return nil, err
	}
	r.sort(query.Show == FocusEnding || query.Show == FocusEnded)
	return r, nil
}

func holdersOf(lines []accessLine) []string {
	holders := map[string]bool{}
	for i := range lines {
		holders[lines[i].holder] = true
	}
	return slices.Collect(maps.Keys(holders))
}

func (r *accessReview) inFocus(l accessLine, focus Focus) bool {
	switch focus {
	case FocusEnding:
		return l.until.After(r.now) && l.until.Before(r.now.Add(soon))
	case FocusEnded:
		return !l.until.After(r.now)
	case FocusOthers, FocusOutsiders:
		if l.above || !l.stored() || l.holder == r.caller {
			return false
		}
		origin := r.traced[l.sourced]
		if focus == FocusOutsiders {
			return origin != nil && origin.Outsider
		}
		return origin == nil || origin.By.Name != r.caller
	}
	return true
}

func (r *accessReview) count(focus Focus) (n int) {
	for _, l := range r.lines {
		if r.inFocus(l, focus) {
			n++
		}
	}
	return n
}

// trace reads the origins of some lines, unless those of all have been read.
func (r *accessReview) trace(ctx context.Context, lines []accessLine) (err error) {
	if r.traced == nil {
		seen := kept(lines, func(l accessLine) bool { return l.unseen == nil })
		r.traced, err = r.origins(ctx, mapped(seen, func(l accessLine) sourced { return l.sourced }), r.chain)
	}
	return err
}

// labelOf is a holder's name, if that has been looked up.
func (r *accessReview) labelOf(holder string) string {
	if name := r.pending.subjects[holder]; name != nil {
		return name.Label
	}
	return holder
}

func (r *accessReview) search(ctx context.Context, text string) error {
	if text == "" {
		return nil
	}
	finds, err := r.finder(ctx, text)
	r.lines = slices.DeleteFunc(r.lines, func(l accessLine) bool {
		return err != nil || !finds(l.holder) && !finds(r.labelOf(l.holder)) && (l.unseen != nil || !foundIn(l.row, finds))
	})
	return err
}

// sort goes by name, with people first, and those whom the directory lacks after the others.
func (r *accessReview) sort(endsFirst bool) {
	type key struct {
		class        int
		text, holder string
	}
	keys := mapped(holdersOf(r.lines), func(holder string) key {
		switch label := r.labelOf(holder); {
		case !r.person(holder):
			return key{2, label, holder}
		case label == holder:
			return key{1, label, holder}
		default:
			return key{0, textmatch.Fold(label), holder}
		}
	})
	slices.SortFunc(keys, func(a, b key) int {
		if order := cmp.Or(a.class-b.class, compareNames(a.text, b.text)); order != 0 {
			return order
		}
		return compareNames(a.holder, b.holder)
	})
	rank := make(map[string]int, len(keys))
	for i, k := range keys {
		rank[k.holder] = i
	}
	for i := range r.lines {
		r.lines[i].rank = rank[r.lines[i].holder]
	}
	slices.SortFunc(r.lines, func(a, b accessLine) int {
		switch {
		case endsFirst && !a.until.Equal(b.until):
			return a.until.Compare(b.until)
		case a.rank != b.rank:
			return a.rank - b.rank
		case a.unseen != nil || b.unseen != nil: // whose rows must not tell by their order
			return cmp.Or(min(len(a.unseen), 1)-min(len(b.unseen), 1), a.until.Compare(b.until))
		}
		return cmp.Or(compareNames(r.domainField(a.row), r.domainField(b.row)), compareSourced(a.sourced, b.sourced))
	})
}

func (r *accessReview) show(ctx context.Context, lines []accessLine) ([]AccessLine, error) {
	if err := r.trace(ctx, lines); err != nil {
		return nil, err
	}
	tried, err := r.toTry(ctx, r.watch)
	if err != nil {
		return nil, err
	}
	holdings := r.holdingsOf(r.policy, tried)
	return mapped(lines, func(l accessLine) AccessLine {
		shown := AccessLine{Holder: r.subject(l.holder), Inherited: l.above, Until: shownEnd(l.until), MemberCount: l.memberCount}
		if l.unseen != nil {
			shown.Permissions = r.givenBy(l, holdings)
		} else {
			shown.Row, shown.Granted = r.sourcedRow(l.sourced), r.traced[l.sourced]
			if !l.stored() {
				shown.Row.Until = shownEnd(r.endOf(l.placed))
			}
		}
		return shown
	}), nil
}

// givenBy returns what a line's unseen rows let its holder do throughout the place.
func (r *accessReview) givenBy(l accessLine, holdings *holdings) []Permission {
	held, given := holdings.of(l.holder, r.chain), map[holding]bool{}
	for _, row := range l.unseen {
		if row.Type == grantType {
			maps.Copy(given, holdings.of(roleField(row), r.chain))
		} else {
			given[holding{Permission: r.permissionFields(row)}] = true
		}
	}
	allowed := kept(slices.SortedFunc(maps.Keys(given), compareHoldings), func(h holding) bool { return !h.deny && held[h] })
	return mapped(allowed, func(h holding) Permission { return h.Permission })
}
