package timing

import (
	"slices"
	"time"
)

// Side is one of the things compared: a Meter, here or in another process.
type Side interface {
	Turn(length time.Duration) (Progress, error)
}

// SideFunc makes a Side of a function.
type SideFunc func(length time.Duration) (Progress, error)

// Turn calls the function.
func (f SideFunc) Turn(length time.Duration) (Progress, error) { return f(length) }

// Plan says how long a comparison runs.
type Plan struct {
	Rounds int
	Turn   time.Duration
	// Operations is the least that each side must do, so that every request gets checked.
	Operations int
}

// Interleave gives each side a turn in each round, so that a slow spell of the machine
// falls on all alike, and returns each side's median in nanoseconds for one operation.
// A side that lacks operations or a sample after the last round goes on until it has them.
func Interleave(plan Plan, sides ...Side) ([]float64, error) {
	totals := make([]Progress, len(sides))
	for round, busy := 0, true; busy; round++ {
		busy = false
		for place := range sides {
			i := (round + place) % len(sides) // no side always goes first
			total := &totals[i]
			if round >= plan.Rounds && total.Operations >= plan.Operations && len(total.Samples) > 0 {
				continue
			}
			progress, err := sides[i].Turn(plan.Turn)
			if err != nil {
				return nil, err
			}
			total.Operations += progress.Operations
			total.Samples, busy = append(total.Samples, progress.Samples...), true
		}
	}
	medians := make([]float64, len(sides))
	for i, total := range totals {
		medians[i] = Median(total.Samples)
	}
	return medians, nil
}

// Median needs at least one sample.
func Median(samples []float64) float64 {
	sorted := slices.Sorted(slices.Values(samples))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
