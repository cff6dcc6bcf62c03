package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/bench/internal/engines"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/internal/check"
)

// writeEvery gives 100 changes a second.
const writeEvery = 10 * time.Millisecond

// cores times two cores against one, with and without a writer that acts as another instance would.
// All four sides take turns in one comparison: the speed of a shared machine drifts by more than they differ.
// On a machine with two cores, the writer and MariaDB take their time from the two-core side alone.
func (r *run) cores(ctx context.Context) error {
	spec := usual(r.sizes.middle)
	if err := r.database.Policy(ctx, spec); err != nil {
		return err
	}
	store, err := adapter.New(ctx, r.database.DB, adapter.Config{Table: scratch.Table(spec)})
	if err != nil {
		return err
	}
	on := func(cores int) job {
		return job{Task: parallelTask, World: spec, Requests: r.sizes.requests, Cores: cores}
	}
	one, two, oneWriting, twoWriting := new(tally), new(tally), new(tally), new(tally)
	writer := &writer{store: store}
	err = r.withWorkers(ctx, []job{on(1), on(2), on(1), on(2)}, func(sides []timing.Side) error {
		one.side, two.side, oneWriting.side, twoWriting.side = sides[0], sides[1], writer.beside(ctx, sides[2]), writer.beside(ctx, sides[3])
		plan := r.plan(r.sizes.requests)
		plan.Rounds *= 3
		_, err := timing.Interleave(plan, one, two, oneWriting, twoWriting)
		return err
	})
	if err != nil {
		return err
	}

	const head = "two cores against one"
	table := report.Table{Title: "Decisions on one core and on two", Rows: [][]string{
		{"beside", "cores", "decisions a second", "processor time for one", "cores that it got"},
	}}
	for _, c := range []struct {
		row, beside string
		one, two    *tally
	}{{"throughput", "nothing", one, two}, {"beside a writer", "a writer", oneWriting, twoWriting}} {
		r.show(head, report.Figure{
			Row: c.row, Note: c.two.rounded() + " a second",
			Value: c.two.perSecond() / c.one.perSecond(), Unit: "×", Bound: report.AtLeast(1.7),
		})
		for i, t := range []*tally{c.one, c.two} {
			table.Rows = append(table.Rows, []string{
				c.beside, report.Count(i + 1), t.rounded(), report.Duration(nanoseconds(t.processor) / float64(t.decisions)),
				fmt.Sprintf("%.2f", t.processor.Seconds()/t.passed.Seconds()),
			})
		}
	}
	// Without this, a writer that fell behind would make the ratio look better than it is.
	rate := float64(writer.changes) / writer.passed.Seconds()
	r.show(head, report.Figure{Row: "the writer's changes a second", Detail: "100 asked for", Value: rate, Bound: report.AtLeast(95)})
	r.detail(table)
	return nil
}

// tally adds up a side's turns. Throughput is all the work over all the time, so that collections and waits count in full.
type tally struct {
	side              timing.Side
	decisions         int
	processor, passed time.Duration
}

func (t *tally) Turn(length time.Duration) (timing.Progress, error) {
	p, err := t.side.Turn(length)
	t.decisions, t.processor, t.passed = t.decisions+p.Operations, t.processor+p.Processor, t.passed+p.Passed
	return p, err
}

func (t *tally) perSecond() float64 { return float64(t.decisions) / t.passed.Seconds() }
func (t *tally) rounded() string    { return report.Count(int(t.perSecond()/1000) * 1000) }

// writer grants and revokes during the turns of some sides.
type writer struct {
	store   *adapter.Adapter
	changes int
	passed  time.Duration
}

func (w *writer) beside(ctx context.Context, side timing.Side) timing.Side {
	return timing.SideFunc(func(length time.Duration) (timing.Progress, error) {
		done, failed := make(chan struct{}), make(chan error)
		go func() { failed <- w.write(ctx, done) }()
		progress, err := side.Turn(length)
		close(done)
		return progress, errors.Join(err, <-failed)
	})
}

// write goes on until told to stop, and leaves no grant behind.
func (w *writer) write(ctx context.Context, done <-chan struct{}) error {
	start := time.Now()
	for n := 0; ; n++ {
		time.Sleep(time.Until(start.Add(time.Duration(n) * writeEvery)))
		rows := []adapter.Row{sekisho.Grant(newcomer, "editor", world.Comic((w.changes+n)/2+1))}
		change := adapter.Change{Remove: rows}
		if n%2 == 0 {
			change = adapter.Change{Add: rows}
			select {
			case <-done:
				w.changes, w.passed = w.changes+n, w.passed+time.Since(start)
				return nil
			default:
			}
		}
		if _, err := w.store.Apply(ctx, change); err != nil {
			return err
		}
	}
}

// parallelSide catches up as often as the writer writes, and decides on every core in
// between. All cores wait for the catch-up, as all checks do that find the instance behind.
func parallelSide(ctx context.Context, j job) (timing.Side, error) {
	w, err := world.New(j.World)
	if err != nil {
		return nil, err
	}
	authz, err := j.authorizer(ctx)
	if err != nil {
		return nil, err
	}
	requests := w.Requests(j.Requests, false)
	decide, share := engines.Checked(engines.NewSekisho(authz, requests), requests), len(requests)/j.Cores
	batches := make([]timing.Batch, j.Cores)
	for core := range batches {
		batches[core] = timing.Cycle(share, decisionsPerBatch/8, func(i int) error { return decide(core*share + i) })
	}
	runtime.GOMAXPROCS(j.Cores)

	deciding := timing.Together(writeEvery, batches...)
	meter := &timing.Meter{Batch: func() (int, error) {
		if _, err := check.Of(authz).Current(ctx); err != nil {
			return 0, err
		}
		return deciding()
	}}
	return timing.SideFunc(func(length time.Duration) (timing.Progress, error) {
		// What was written during the other sides' turns is not this one's cost.
		if _, err := check.Of(authz).Current(ctx); err != nil {
			return timing.Progress{}, err
		}
		return meter.Turn(length)
	}), nil
}
