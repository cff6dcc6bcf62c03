package main

import (
	"context"
	"runtime"
	"slices"

	"github.com/sekisho-go/sekisho/bench/internal/engines"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// decisionsPerBatch makes the reading of clocks a negligible share of the time.
const decisionsPerBatch = 256

// The places of the engines in every comparison with the peers.
const (
	sekishoPlace = iota
	cedarPlace
	opaPlace
	casbinPlace
	warmCasbinPlace
)

func (r *run) decisions(spec world.Spec) job {
	return job{Task: decideTask, World: spec, Requests: r.sizes.requests}
}

// peers times every engine on the usual world.
func (r *run) peers(ctx context.Context) error {
	names := []string{"Sekisho", "cedar-go", "OPA", "Casbin"}
	table := report.Table{Title: "A decision, with IDs already resolved", Rows: [][]string{slices.Concat([]string{"grants", "requests"}, names)}}
	r.report.Chart = &report.Chart{Title: "Time for one decision (shorter is better)", Series: names}

	for _, row := range []struct {
		grants      int
		allowedOnly bool
	}{{r.sizes.small, false}, {r.sizes.middle, false}, {r.sizes.middle, true}, {r.sizes.large, false}} {
		headline := row.grants == r.sizes.middle && !row.allowedOnly
		peers := []engines.Name{sekishoPlace: "", cedarPlace: engines.Cedar, opaPlace: engines.OPA, casbinPlace: engines.Casbin}
		if headline {
			peers = append(peers, engines.CasbinWarm)
		}
		jobs := make([]job, len(peers))
		for i, peer := range peers {
			jobs[i] = r.decisions(usual(row.grants))
			jobs[i].Peer, jobs[i].AllowedOnly = peer, row.allowedOnly
		}
		times, err := r.interleave(ctx, r.plan(r.sizes.requests), jobs...)
		if err != nil {
			return err
		}

		grants, own := report.Count(row.grants), times[sekishoPlace]
		cells := []string{grants, "half allowed"}
		for _, time := range times[:len(names)] {
			cells = append(cells, report.Duration(time))
		}
		if headline {
			cells[len(cells)-1] += " (" + report.Duration(times[warmCasbinPlace]) + " on repeated requests)"
			r.target(report.Ratio("a decision at "+grants+" grants, against cedar-go", own, times[cedarPlace], report.AtMost(0.5)))
			r.target(report.Ratio("the same, against plain Casbin", own, times[casbinPlace], report.AtMost(0.15)))
		}
		if row.allowedOnly {
			cells[1] = "all allowed"
			fastest := slices.Min(times[cedarPlace:])
			what := "allowed requests only, against the fastest peer (" + names[slices.Index(times, fastest)] + ")"
			r.target(report.Ratio(what, own, fastest, report.Under(1)))
		} else {
			r.report.Chart.Groups = append(r.report.Chart.Groups, report.Group{Label: grants + " grants", Times: times[:len(names)]})
		}
		table.Rows = append(table.Rows, cells)
	}
	r.table(table)
	return nil
}

// flat is the most that a decision may slow down when the policy grows and the work that it needs does not.
const flat = 2.5

// scale times Sekisho on the largest policy against the smallest.
func (r *run) scale(ctx context.Context) error {
	plan := r.plan(r.sizes.requests)
	plan.Rounds *= 2 // a large heap is collected seldom
	times, err := r.interleave(ctx, plan, r.decisions(usual(r.sizes.large)), r.decisions(usual(r.sizes.small)))
	if err != nil {
		return err
	}
	what := "a decision at " + report.Count(r.sizes.large) + " grants, against " + report.Count(r.sizes.small)
	r.target(report.Ratio(what, times[0], times[1], report.AtMost(flat)))
	return nil
}

// decisionMeter decides on one core, which must therefore do the collecting too.
func decisionMeter(ctx context.Context, j job) (timing.Side, error) {
	w, err := world.New(j.World)
	if err != nil {
		return nil, err
	}
	requests := w.Requests(j.Requests, j.AllowedOnly)
	decide, err := j.engine(ctx, w, requests)
	if err != nil {
		return nil, err
	}
	runtime.GOMAXPROCS(1)
	return &timing.Meter{Batch: timing.Cycle(len(requests), decisionsPerBatch, engines.Checked(decide, requests)), WholeCycles: true, CPU: true}, nil
}

func (j job) engine(ctx context.Context, w *world.World, requests []world.Request) (engines.Decide, error) {
	if j.Peer != "" {
		return engines.Peer(j.Peer, w, requests)
	}
	authz, err := j.authorizer(ctx)
	if err != nil {
		return nil, err
	}
	return engines.NewSekisho(authz, requests), nil
}
