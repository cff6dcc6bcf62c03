package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/fga"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
)

// openFGA times whole checks against OpenFGA's. Its tuples are on PostgreSQL, wherever the episodes are.
// The list is that of authorize with a grant on each of 100 comics.
func (r *run) openFGA(ctx context.Context) (err error) {
	c, err := r.catalogue(ctx, r.sizes.episodes)
	if err != nil {
		return err
	}
	if err := r.database.Episodes(ctx, c.World, c.episodes); err != nil {
		return err
	}
	tuples, err := r.postgres.Beside("fga")
	if err != nil {
		return err
	}
	peer, err := fga.Open(ctx, tuples, fga.PolicyOf(c.World))
	if err != nil {
		return err
	}
	defer peer.Close()

	db, err := scratch.OneConnection(r.database.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Close(db)) }()
	op := editEpisodes("episodes")
	authz, err := load(ctx, db, c.spec, sekisho.Config{Operations: []sekisho.AnyOperation{op}})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, authz.Close()) }()

	long := spread{100, longList / 100, false}
	for _, k := range []struct {
		what  string
		calls []call
	}{{"one episode", c.singles(r.sizes.requests / 4)}, {report.Count(long.size()) + " episodes", c.lists(long)}} {
		length := len(k.calls[0].ids)
		comicsOf, err := prepareByIDs(ctx, db, "SELECT comic_id FROM episodes WHERE id ", length)
		if err != nil {
			return err
		}
		asking := &timing.Meter{Batch: timing.Cycle(len(k.calls), 1, func(i int) error {
			return k.calls[(i+len(k.calls)/2)%len(k.calls)].askOpenFGA(ctx, comicsOf, peer) // rows that Authorize has not just warmed
		})}
		times, err := r.timeCalls(fmt.Sprintf("openfga-%dids", length), authorizing(ctx, op, authz, k.calls), asking)
		if err != nil {
			return err
		}
		figure := report.Ratio(k.what, times[0], times[1], report.Bound{}) // authorize gives the list's time
		if length == 1 {
			figure.Note, figure.Bound = figure.Detail, report.AtMost(0.2)
		}
		r.show("against OpenFGA", figure)
	}
	return nil
}

// askOpenFGA finds the call's comics, and asks about each once.
func (c call) askOpenFGA(ctx context.Context, comicsOf queryByIDs, peer *fga.Engine) error {
	var comics []int
	err := comicsOf.each(ctx, c.ids, func(rows *sql.Rows) error {
		comics = append(comics, 0)
		return rows.Scan(&comics[len(comics)-1])
	})
	if err != nil {
		return err
	}
	slices.Sort(comics)
	answers := make([]bool, 1)
	if comics = slices.Compact(comics); len(comics) == 1 {
		answers[0], err = peer.Check(ctx, string(c.subject), "editor", comics[0])
	} else {
		answers, err = peer.BatchCheck(ctx, string(c.subject), "editor", comics)
	}
	if err != nil {
		return err
	}
	return c.compare("OpenFGA", !slices.Contains(answers, false))
}
