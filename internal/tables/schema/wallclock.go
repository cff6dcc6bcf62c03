package schema

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// wallClock is the clock that a check compares with a column that has no zone.
//
// Its zone is the driver's choice: MySQL's takes its parameter loc, and pgx takes the zone of the argument,
// or UTC under the simple protocol. No driver tells which, so wallClock sends some instants and sees what arrives.
type wallClock struct {
	catalog *Catalog
	via     Via
	table   string
	now     time.Time
}

const (
	secondsPerDay = 24 * 60 * 60
	// instantsAtOnce is well within the columns that a statement may have.
	instantsAtOnce = 500
)

// stretch is a time in which a clock is changed at most once, with its offset from UTC at each end. All are in seconds.
type stretch struct{ first, last, before, after int64 }

// toInstants replaces each reading, which is given as if in UTC, by the next instant at which the clock has reached it.
func (w wallClock) toInstants(ctx context.Context, readings []*time.Time) error {
	days := map[int64]*stretch{}
	for _, reading := range readings {
		if day := reading.Unix() / secondsPerDay; days[day] == nil { // no zone is a whole day from UTC
			days[day] = &stretch{first: (day - 1) * secondsPerDay, last: (day + 2) * secondsPerDay}
		}
	}
	if err := w.findChanges(ctx, slices.Collect(maps.Values(days))); err != nil {
		return err
	}
	for _, reading := range readings {
		*reading = days[reading.Unix()/secondsPerDay].instant(*reading, w.now)
	}
	return nil
}

// instant takes a stretch whose last second is that of the change, if it has one.
func (s *stretch) instant(reading, now time.Time) time.Time {
	early, late := reading.Add(-time.Duration(s.before)*time.Second), reading.Add(-time.Duration(s.after)*time.Second)
	switch change := time.Unix(s.last, 0).UTC(); {
	case s.before == s.after, early.Before(change) && early.After(now):
		return early
	case late.Before(change): // the clock jumps over the reading
		return change
	default:
		return late
	}
}

// findChanges fills in the offsets, and halves each stretch in which the clock is changed until it is one second long.
// That takes one statement, and 18 more if some stretch has a change.
func (w wallClock) findChanges(ctx context.Context, stretches []*stretch) error {
	var instants []int64
	for _, s := range stretches {
		instants = append(instants, s.first, s.last)
	}
	offsets, err := w.offsets(ctx, instants)
	if err != nil {
		return err
	}
	for i, s := range stretches {
		s.before, s.after = offsets[2*i], offsets[2*i+1]
	}
	for {
		stretches = slices.DeleteFunc(stretches, func(s *stretch) bool { return s.before == s.after || s.last-s.first == 1 })
		if len(stretches) == 0 {
			return nil
		}
		instants = instants[:0]
		for _, s := range stretches {
			instants = append(instants, (s.first+s.last)/2)
		}
		if offsets, err = w.offsets(ctx, instants); err != nil {
			return err
		}
		for i, s := range stretches {
			if offsets[i] == s.before {
				s.first = instants[i]
			} else {
				s.last = instants[i]
			}
		}
	}
}

// offsets returns how far the clock is ahead of UTC at each instant.
func (w wallClock) offsets(ctx context.Context, instants []int64) (offsets []int64, err error) {
	d, argument := w.catalog.Dialect, "?"
	if d == dialect.Postgres {
		argument = "CAST(? AS timestamp)"
	}
	for some := range slices.Chunk(instants, instantsAtOnce) {
		u := w.catalog.newUnion(w.via, w.table)
		b, columns := u.newBranch(fragment{}, fragment{}), make([]column, len(some))
		for i, instant := range some {
			columns[i] = b.add(signedColumn, fragment{microseconds(d, argument), []any{time.Unix(instant, 0).In(w.now.Location())}})
		}
		_, err := u.finish().run(ctx, w.via, &question{irregular: true}, func(row *unionRow) error {
			for i, instant := range some {
				offsets = append(offsets, time.UnixMicro(row.number(columns[i])).Unix()-instant)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return offsets, nil
}
