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

	table := report.Table{Title: "A whole check, beside OpenFGA", Rows: [][]string{{"list", "`Authorize`", "SQL, then OpenFGA", "ratio"}}}
	long := spread{100, longList / 100, false}
	for _, k := range []struct {
		what  string
		calls []call
	}{{"one episode", c.singles(r.sizes.requests / 4)}, {long.String(), c.lists(long)}} {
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
		if length == 1 {
			r.target(report.Ratio("one check, against OpenFGA", times[0], times[1], report.AtMost(0.2)))
		}
		table.Rows = append(table.Rows, []string{k.what, report.Duration(times[0]), report.Duration(times[1]), report.Times(times[0] / times[1])})
	}
	r.table(table)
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
