package main

import (
	"context"
	"fmt"
	"runtime"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/engines"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// noGrowth, in KiB, leaves room for the runtime's own bookkeeping, and none for a leak of a byte in a hundred checks.
const noGrowth = 64

const loadingHead = "cost"

// heaps is the live heap at two moments, in bytes.
type heaps struct{ Before, After int64 }

func (h heaps) growth() float64 { return float64(h.After - h.Before) }

// loading measures what it costs to hold a policy, in memory and at start-up.
func (r *run) loading(ctx context.Context) error {
	if err := r.memory(ctx); err != nil {
		return err
	}
	return r.startUp(ctx)
}

// memory weighs a loaded policy, as the live heap after loading less that before. Then it looks for growth under checks.
func (r *run) memory(ctx context.Context) error {
	megabytes := func(bytes float64) string { return report.Number(bytes/1e6) + " MB" }
	for _, grants := range []int{r.sizes.middle, r.sizes.large} {
		h, err := once[heaps](ctx, r, job{Task: weighTask, World: usual(grants)})
		if err != nil {
			return err
		}
		r.show(loadingHead, report.Figure{
			Row: "a grant, among " + report.Count(grants), Note: megabytes(h.growth()) + " in all",
			Value: h.growth() / float64(grants), Unit: " bytes", Bound: report.AtMost(250),
		})
	}
	h, err := once[heaps](ctx, r, job{Task: growTask, World: usual(r.sizes.middle), Requests: r.sizes.variedChecks})
	if err != nil {
		return err
	}
	r.show(loadingHead, report.Figure{
		Row:    "growth over " + report.Count(r.sizes.variedChecks) + " decisions",
		Detail: megabytes(float64(h.Before)) + " before, " + megabytes(float64(h.After)) + " after",
		Value:  h.growth() / 1024, Unit: " KiB", Bound: report.AtMost(noGrowth),
	})
	return nil
}

// liveHeap collects twice, since a sync.Pool lets go only at the second.
func liveHeap() int64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// weigh loads from the database, so that every string is the instance's own.
func weigh(ctx context.Context, j job, db *gorm.DB) (heaps, error) {
	before := liveHeap()
	authz, err := load(ctx, db, j.World, sekisho.Config{})
	if err != nil {
		return heaps{}, err
	}
	return heaps{before, liveHeap()}, authz.Close()
}

// grow draws every request afresh: a fixed list would fill a cache once, and then hide it.
func grow(ctx context.Context, j job, db *gorm.DB) (h heaps, err error) {
	w, err := world.New(j.World)
	if err != nil {
		return h, err
	}
	authz, err := load(ctx, db, j.World, sekisho.Config{})
	if err != nil {
		return h, err
	}
	const warmUp = 1_000
	random, reference := world.Random(4), w.Reference()
	for i := range warmUp + j.Requests {
		if i == warmUp {
			h.Before = liveHeap()
		}
		request := w.Draw(random, reference)
		allowed, err := engines.AskSekisho(authz, request)
		if err != nil {
			return h, err
		}
		if allowed != request.Allowed {
			return h, fmt.Errorf("the answer to %+v is not the reference's", request)
		}
	}
	h.After = liveHeap()
	// If these were freed, they would hide a leak of their size.
	runtime.KeepAlive(w)
	runtime.KeepAlive(reference)
	return h, authz.Close()
}
