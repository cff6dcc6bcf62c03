package editor

import (
	"context"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// maxMoments bounds how often a preview is worked out again for a time to come.
const maxMoments = 5

// Later is the effects that begin only when some grant ends, such as those of an extension.
type Later struct {
	From    time.Time `json:"from"`
	Effects []Effect  `json:"effects"`
}

// foresee adds to a preview what the change does later and not yet.
func (v *view) foresee(ctx context.Context, preview *Preview, changed touched, effect adapter.Entry, after *index.Index) error {
	if !after.HasEndings() && !v.index.HasEndings() {
		return nil
	}
	moments, err := v.turningTimes(ctx, changed.named, effect, after)
	if err != nil {
		return err
	}
	preview.LaterCut = len(moments) > maxMoments
	told := toldShifts{}
	told.untold(preview.Effects)
	for _, from := range first(moments, maxMoments) {
		then := *v
		then.index, then.next = v.index.At(from), after.At(from)
		found, _, err := then.compare(ctx, changed, v.atStake(effect, after), then.next, maxLooks/maxMoments)
		if v.pending = then.pending; err != nil {
			return err
		}
		preview.LaterCut, preview.Sampled = preview.LaterCut || found.Cut && !preview.Cut, preview.Sampled || found.Sampled
		if effects := told.untold(found.Effects); len(effects) > 0 {
			preview.Later = append(preview.Later, Later{from, effects})
		}
	}
	return nil
}

// turningTimes returns the ends, earliest first, that the changed rows' subjects have around and within the rows' domains.
// The end of a new grant is none, since it only takes back what the grant gave. Nor is that of a grant removed from someone who can only lose.
func (v *view) turningTimes(ctx context.Context, named []spot, effect adapter.Entry, after *index.Index) ([]time.Time, error) {
	var ends []time.Time
	for _, row := range kept(rowsOf(effect.Added), v.shortens) {
		ends = append(ends, lasts(after, row))
	}
	places := map[string][]string{}
	for _, s := range named {
		places[s.name] = append(places[s.name], s.domain)
	}
	given := setOf(mapped(kept(rowsOf(effect.Added), v.readable), v.subjectField))
	var ending []adapter.Row
	for subject := range places {
		rows := v.index
		if v.person(subject) && !given[subject] && !v.model.Denies() {
			rows = after
		}
		for grant := range rows.GrantsOf(subject) {
			if row := v.withEnd(v.model.GrantRow(grant)); endOf(row).Before(never()) {
				ending = append(ending, row)
			}
		}
	}
	if err := v.resolve(ctx, mapped(ending, v.domainField)); err != nil {
		return nil, err
	}
	for _, row := range ending {
		domain := v.domainField(row)
		if slices.ContainsFunc(places[v.subjectField(row)], func(place string) bool {
			return v.within(place, domain) || v.within(domain, place) && v.reach().covers(v.chains[domain])
		}) {
			ends = append(ends, endOf(row))
		}
	}
	ends = kept(ends, v.checker.Now().Before)
	slices.SortFunc(ends, time.Time.Compare)
	return slices.CompactFunc(ends, time.Time.Equal), nil
}

// toldShifts is what a preview has listed so far.
type toldShifts map[toldShift]bool

type toldShift struct {
	subject, domain string
	holding
	gained     bool
	exceptions int
}

// untold notes some effects, and returns what is new in them.
func (t toldShifts) untold(effects []Effect) (news []Effect) {
	for _, e := range effects {
		count := 0
		for _, list := range []*[]*Shift{&e.Gains, &e.Losses, &e.Denied, &e.Lifted} {
			*list = kept(*list, func(s *Shift) bool {
				key := toldShift{e.Subject.Name, e.Domain.Name, holding{s.Permission, s.deny}, s.gained, s.ExceptCount}
				defer func() { t[key] = true }()
				return !t[key]
			})
			count += len(*list)
		}
		if count > 0 {
			news = append(news, e)
		}
	}
	return news
}
