package editor

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// spans says for how long the tables give each grant.
type spans map[index.Grant]grantSpans

type grantSpans struct {
	until    time.Time     // the latest end of the rows that have begun
	upcoming []schema.Span // the rows that have not
}

// readSpans is read for a review. Rows that have yet to begin matter only as renewals, and must not crowd out the others.
// So if there are too many in all, it reads those that have begun, and then the further rows of just their subjects.
// Anyone else's policy row then shows its own end, even if a table renews it.
func (x *extras) readSpans(ctx context.Context, query check.GrantQuery, in region) ([]check.Extra, error) {
	query.Spans, query.Upcoming = true, true
	found, err := x.fetch(ctx, query, in)
	if errors.Is(err, schema.ErrTooMany) {
		query.Upcoming = false
		if found, err = x.sample(ctx, query, in); err != nil || len(found) == 0 {
			return nil, err
		}
		query.Subjects, query.Upcoming = union(mapped(found, func(extra check.Extra) string { return extra.Subject }), nil), true
		var further []check.Extra
		further, err = x.sample(ctx, query, in)
		x.spans.take(further)
	}
	found = x.spans.take(found)
	x.add(found)
	return found, err
}

// take notes the spans of some grants. It returns those that have begun, as a reading without spans has them.
func (s spans) take(found []check.Extra) []check.Extra {
	begun := found[:0]
	for _, extra := range found {
		var span schema.Span
		if extra.Span != nil {
			span, extra.Span = *extra.Span, nil
		}
		if span.Until.IsZero() {
			span.Until = never()
		}
		known := s[extra.Grant]
		if span.From.IsZero() {
			known.until, begun = later(known.until, span.Until), append(begun, extra)
		} else {
			known.upcoming = append(known.upcoming, span)
		}
		s[extra.Grant] = known
	}
	return begun
}

// end returns when a grant is first given neither by a table nor by a policy row that lasts until some time, which may be zero.
// So a renewal counts if it begins by the time that the row before it ends.
func (s spans) end(grant index.Grant, stored time.Time) time.Time {
	known := s[grant]
	slices.SortFunc(known.upcoming, func(a, b schema.Span) int { return a.From.Compare(b.From) })
	end := later(known.until, stored)
	for _, span := range known.upcoming {
		if !span.From.After(end) {
			end = later(end, span.Until)
		}
	}
	return end
}
