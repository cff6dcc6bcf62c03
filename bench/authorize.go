package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
)

const (
	longList    = 1_000
	longestList = 10_000
	// linearSlack is what a list ten times as long may cost beyond ten times as much: sorting is not linear.
	linearSlack = 1.25

	againstJoin = "against the join"
)

// authorize times whole calls against the bare join. The sides share this process and one
// connection, since where the kernel puts the server's thread can matter more than either.
// Every list is allowed, so nothing ends early. A comic's episodes are not neighbours in the table.
//
// To one ID, Sekisho adds about 25 µs, which counts for more when the server is quick. Of its processor time, 72% is the query,
// which also reads the revision, and 21% is the decision. For 1,000 episodes in 1,000 comics Casbin is asked once,
// but each chain still needs its own walk in the index, which is about 30% of the processor time.
func (r *run) authorize(ctx context.Context) (err error) {
	c, err := r.catalogue(ctx, r.sizes.episodes)
	if err != nil {
		return err
	}
	if err := r.database.Episodes(ctx, c.World, c.episodes); err != nil {
		return err
	}
	type comparison struct {
		what  string
		calls []call
		bound float64
	}
	listed := func(s spread, bound float64) comparison { return comparison{s.String(), c.lists(s), bound} }
	comparisons := []comparison{
		{"one episode", c.singles(r.sizes.requests / 4), 1.25},
		listed(spread{100, longList / 100, false}, 1.5),
		listed(spread{longList, 1, false}, 1.4),
		listed(spread{100, longList / 100, true}, 1.2),
		listed(spread{longestList / 10, 10, false}, 1.5),
	}
	long, longest := comparisons[1].calls, comparisons[4].calls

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

	table := report.Table{Title: "A whole `Authorize`", Rows: [][]string{{"list", "`Authorize`", "bare prepared join", "bare join, IDs in its text"}}}
	for i, k := range comparisons {
		prepared, err := preparedJoin(ctx, db, k.calls)
		if err != nil {
			return err
		}
		times, err := r.timeCalls(fmt.Sprintf("authorize-%d-%dids", i+1, len(k.calls[0].ids)), authorizing(ctx, op, authz, k.calls), prepared, textJoin(ctx, db, k.calls))
		if err != nil {
			return err
		}
		ratio := report.TimedRatio
		if len(k.calls[0].ids) == 1 { // openFGA gives this time
			ratio = report.Ratio
		}
		r.show(againstJoin, ratio(k.what, times[0], min(times[1], times[2]), report.AtMost(k.bound)))
		table.Rows = append(table.Rows, []string{k.what, report.Duration(times[0]), report.Duration(times[1]), report.Duration(times[2])})
	}
	r.detail(table)

	times, err := r.timeCalls("authorize-lengths", authorizing(ctx, op, authz, longest), authorizing(ctx, op, authz, long))
	if err != nil {
		return err
	}
	what := report.Count(longestList) + " episodes against " + report.Count(longList)
	r.show(againstJoin, report.Ratio(what, times[0], times[1], report.AtMost(linearSlack*longestList/longList)))
	if r.database.Server != scratch.MariaDB { // only there do all sessions share one limit on statements
		return nil
	}
	return r.countStatements(ctx, c.spec, longest[0])
}
