// Package pages times a page of a list, by a scope and by the ways that an application could read it without one.
package pages

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Size is the number of rows in a page.
const Size = 50

// Way reads a page, and returns its IDs.
type Way func(ctx context.Context) ([]int64, error)

// Side is one contender: its ways, by name. Only its quickest counts.
type Side map[string]Way

// Best is a side's quickest way, and that way's time in nanoseconds.
type Best struct {
	Way  string
	Time float64
}

// runner is a way in a race.
type runner struct {
	side  int
	name  string
	read  Way
	times []time.Duration
}

// time is the lowest decile, which other work on the machine disturbs far less than the median.
func (r *runner) time() float64 {
	return float64(slices.Sorted(slices.Values(r.times))[len(r.times)/10])
}

// Race has the ways take turns, a page each, for about the given time. Every page must be the wanted one.
//
// Two heats come first. They warm the caches, and drop the hopeless ways, which would cool them for the next.
// PostgreSQL settles on a statement's plan at its sixth run, so the second heat goes past that.
func Race(ctx context.Context, want []int64, length time.Duration, sides ...Side) ([]Best, error) {
	var runners []*runner
	for i, side := range sides {
		for _, name := range slices.Sorted(maps.Keys(side)) {
			runners = append(runners, &runner{side: i, name: name, read: side[name]})
		}
	}
	var best []Best
	for _, heat := range []struct {
		rounds int
		length time.Duration
		slack  float64
	}{{2, 0, 8}, {6, 0, 2}, {10, length, 1}} {
		for round, start := 0, time.Now(); round < heat.rounds || time.Since(start) < heat.length; round++ {
			for _, r := range runners {
				if round == 0 {
					r.times = nil
				}
				if err := r.run(ctx, want); err != nil {
					return nil, err
				}
			}
			slices.Reverse(runners) // so that none always follows the same other
		}
		best = make([]Best, len(sides))
		for _, r := range runners {
			if b := &best[r.side]; b.Way == "" || r.time() < b.Time {
				*b = Best{r.name, r.time()}
			}
		}
		runners = slices.DeleteFunc(runners, func(r *runner) bool { return r.time() > heat.slack*best[r.side].Time })
	}
	return best, nil
}

func (r *runner) run(ctx context.Context, want []int64) error {
	start := time.Now()
	got, err := r.read(ctx)
	r.times = append(r.times, time.Since(start))
	if err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	if !slices.Equal(got, want) {
		return fmt.Errorf("%s gave %v, and the reference %v", r.name, got, want)
	}
	return nil
}
