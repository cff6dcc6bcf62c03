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

// peers times every engine on the usual world. All get the same requests, and each answers every request at least once.
//
// Against cedar-go, Sekisho has measured from 0.45 to 0.55. Most of an allow is Casbin's Enforce,
// which on every call copies its table of functions and searches the matcher's text.
func (r *run) peers(ctx context.Context) error {
	names := []string{"Sekisho", "cedar-go", "OPA", "Casbin"}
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
		label := grants
		if row.allowedOnly {
			label += ", all allowed"
		}
		for i, name := range names {
			time := report.Time(label, name, times[i])
			if headline && i == casbinPlace {
				time.Note = report.Duration(times[warmCasbinPlace]) + " on repeated requests"
			}
			r.show("grants", time)
		}
		against := "Sekisho at " + grants + " grants, against"
		if headline {
			r.show(against,
				report.Ratio("cedar-go", own, times[cedarPlace], report.AtMost(0.5)),
				report.Ratio("Casbin", own, times[casbinPlace], report.AtMost(0.15)))
		}
		if row.allowedOnly {
			r.show(against, report.Ratio("the fastest other, all allowed", own, slices.Min(times[cedarPlace:]), report.Under(1)))
		} else {
			r.report.Chart.Groups = append(r.report.Chart.Groups, report.Group{Label: grants + " grants", Times: times[:len(names)]})
		}
	}
	return nil
}

// decisionMeter decides on one core, which must therefore do the collecting too. The heap also holds the prepared requests.
// A large heap is collected seldom, so a peer's time at a million grants may rest on one sample.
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
