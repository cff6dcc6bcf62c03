// Package timing times the sides of a comparison in alternating turns.
package timing

import (
	"errors"
	"runtime"
	"runtime/metrics"
	"sync"
	"syscall"
	"time"
)

const (
	// shortestSample makes a small heap's sample span several collections.
	shortestSample = 20 * time.Millisecond
	// longestSample ends the wait for a collection, for work that leaves next to no garbage.
	longestSample = time.Minute
)

// Batch does some operations, and returns how many.
type Batch func() (int, error)

// Meter turns repeated work into samples of the time that one operation takes.
type Meter struct {
	Batch Batch
	// WholeCycles makes each sample run from the end of one garbage collection to the
	// end of another, over as many turns as that takes. Otherwise a sample is a turn,
	// and a median would leave out the few turns in which a big heap is collected.
	WholeCycles bool
	// CPU counts the process's processor time, where the default is the time that passes.
	CPU bool

	started    bool
	cycles     [1]metrics.Sample
	operations int
	spent      time.Duration
	mark       time.Duration
}

// Progress is what a turn yielded.
type Progress struct {
	Operations int
	// Processor is the time for which all threads of the process ran, in the time that Passed.
	Processor, Passed time.Duration
	// Samples are in nanoseconds for one operation.
	Samples []float64
}

// Turn works for about the given time.
func (m *Meter) Turn(length time.Duration) (Progress, error) {
	if !m.started && m.WholeCycles {
		runtime.GC()
		m.collected()
	}
	start, processorAtStart := time.Now(), ProcessorTime()
	clock := func() time.Duration { return time.Since(start) }
	if m.CPU {
		clock = ProcessorTime
	}
	if !m.started || !m.CPU { // what the collector does between turns counts too
		m.mark = clock()
	}
	m.started = true

	var progress Progress
	for over := false; !over; {
		n, err := m.Batch()
		if err != nil {
			return Progress{}, err
		}
		m.operations, progress.Operations = m.operations+n, progress.Operations+n
		over = time.Since(start) >= length
		collected := m.WholeCycles && m.collected()
		if !over && !collected {
			continue
		}
		now := clock()
		m.spent, m.mark = m.spent+now-m.mark, now
		if !m.WholeCycles || collected && m.spent >= shortestSample || m.spent >= longestSample {
			progress.Samples = append(progress.Samples, float64(m.spent)/float64(m.operations))
			m.spent, m.operations = 0, 0
		}
	}
	progress.Processor, progress.Passed = ProcessorTime()-processorAtStart, time.Since(start)
	return progress, nil
}

// collected reports whether a collection has ended since the last call.
func (m *Meter) collected() bool {
	before := m.cycles[0].Value
	m.cycles[0].Name = "/gc/cycles/total:gc-cycles"
	metrics.Read(m.cycles[:])
	return m.cycles[0].Value != before
}

// Cycle returns a Batch that does the next few of n operations, starting over after the last.
func Cycle(n, perBatch int, operation func(i int) error) Batch {
	next := 0
	return func() (int, error) {
		for range perBatch {
			if err := operation(next); err != nil {
				return 0, err
			}
			if next++; next == n {
				next = 0
			}
		}
		return perBatch, nil
	}
}

// Together returns a Batch that repeats each of the batches in a goroutine of its own, for about the given time.
func Together(length time.Duration, batches ...Batch) Batch {
	return func() (total int, err error) {
		end := time.Now().Add(length)
		counts, errs := make([]int, len(batches)), make([]error, len(batches))
		var working sync.WaitGroup
		for i, batch := range batches {
			working.Go(func() { counts[i], errs[i] = repeatUntil(end, batch) })
		}
		working.Wait()
		for _, n := range counts {
			total += n
		}
		return total, errors.Join(errs...)
	}
}

func repeatUntil(end time.Time, batch Batch) (total int, err error) {
	for n := 0; err == nil && (total == 0 || time.Now().Before(end)); total += n {
		n, err = batch()
	}
	return total, err
}

// ProcessorTime returns the time that all threads of the process have run for.
func ProcessorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
