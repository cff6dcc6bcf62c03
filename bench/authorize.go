package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/matcher"
)

const (
	longList    = 1_000
	longestList = 10_000
	// linearSlack is what a list ten times as long may cost beyond ten times as much: sorting is not linear.
	linearSlack = 1.25
)

// call is one Authorize, with the reference's answer.
type call struct {
	subject sekisho.Subject
	ids     []int64
	allowed bool
}

// catalogue is the world behind whole calls, whose operation is to edit episodes.
type catalogue struct {
	*world.World
	episodes  int
	reference *world.Reference
}

func editEpisodes() *sekisho.Operation[int64] {
	department := matcher.Domain[int64]("department", "departments")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id")
	episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")
	return sekisho.Define("episode.edit", episode).Needs("episode", "Edit")
}

func (c catalogue) call(subject string, ids []int64) call {
	allowed := true
	for _, id := range ids {
		allowed = allowed && c.reference.Allows(subject, c.Chain(scratch.ComicOf(c.World, int(id))), "episode", "Edit")
	}
	return call{sekisho.Subject(subject), ids, allowed}
}

// singles has the subjects and comics of the usual requests, with any episode of the comic.
func (c catalogue) singles(n int) []call {
	random, calls := world.Random(5), make([]call, n)
	for i := range calls {
		subject, comic := c.Pick(random)
		calls[i] = c.call(subject, []int64{int64(scratch.EpisodeOf(c.World, comic, random.IntN(c.episodes/c.Comics)))})
	}
	return calls
}

// spread is how a list's episodes lie, and who asks.
type spread struct {
	comics, episodesEach int
	// byHead takes the comics from one department, and asks as its head. Otherwise
	// they are from anywhere, and the subject has a grant on each.
	byHead bool
}

func (s spread) size() int { return s.comics * s.episodesEach }

func (s spread) String() string {
	grants := "a grant on each"
	if s.byHead {
		grants = "one department grant"
	}
	return fmt.Sprintf("%s episodes in %s comics, %s", report.Count(s.size()), report.Count(s.comics), grants)
}

// lists returns lists that differ from one another, each in no order.
func (c catalogue) lists(s spread) []call {
	random, calls := world.Random(6), make([]call, 40)
	for i := range calls {
		subject, among, comicAt := world.EachComic, c.Comics, func(i int) int { return i + 1 }
		if s.byHead {
			department := 1 + random.IntN(c.Departments)
			subject, among, comicAt = world.Head(department), c.Comics/c.Departments, func(i int) int { return c.ComicIn(department, i) }
		}
		var ids []int64
		for _, comic := range random.Perm(among)[:s.comics] {
			for _, episode := range random.Perm(c.episodes / c.Comics)[:s.episodesEach] {
				ids = append(ids, int64(scratch.EpisodeOf(c.World, comicAt(comic), episode)))
			}
		}
		random.Shuffle(len(ids), func(a, b int) { ids[a], ids[b] = ids[b], ids[a] })
		calls[i] = c.call(subject, ids)
	}
	return calls
}

// authorizing returns a side that makes whole calls.
func authorizing(ctx context.Context, op *sekisho.Operation[int64], authz *sekisho.Authorizer, calls []call) *timing.Meter {
	return &timing.Meter{Batch: timing.Cycle(len(calls), 1, func(i int) error { return calls[i].authorize(ctx, op, authz) })}
}

func (c call) authorize(ctx context.Context, op *sekisho.Operation[int64], authz *sekisho.Authorizer) error {
	err := op.Authorize(ctx, authz, c.subject, c.ids...)
	if err != nil && !errors.Is(err, sekisho.ErrDenied) {
		return err
	}
	if (err == nil) != c.allowed {
		return fmt.Errorf("for %s on %d episodes from %d, Authorize says %t and the reference %t", c.subject, len(c.ids), c.ids[0], err == nil, c.allowed)
	}
	return nil
}

// authorize times whole calls against the bare join. The sides share this process and one
// connection, since where the kernel puts the server's thread can matter more than either.
func (r *run) authorize(ctx context.Context) (err error) {
	spec := world.Spec{Shape: world.Bulk, Size: r.sizes.middle}
	w, err := world.New(spec)
	if err != nil {
		return err
	}
	if err := errors.Join(r.database.Policy(ctx, spec), r.database.Things(ctx, w, r.sizes.episodes)); err != nil {
		return err
	}
	c := catalogue{w, r.sizes.episodes, w.Reference()}
	type comparison struct {
		what  string
		calls []call
		bound float64
	}
	listed := func(s spread, bound float64) comparison { return comparison{s.String(), c.lists(s), bound} }
	comparisons := []comparison{
		{"one episode of " + report.Count(c.episodes), c.singles(r.sizes.requests / 4), 1.25},
		listed(spread{100, longList / 100, false}, 1.5),
		listed(spread{longList, 1, false}, 1.5),
		listed(spread{100, longList / 100, true}, 1.2),
		listed(spread{longestList / 10, 10, false}, 1.5),
	}
	long, longest := comparisons[1].calls, comparisons[4].calls

	db, err := scratch.OneConnection(r.database.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Close(db)) }()
	op := editEpisodes()
	authz, err := load(ctx, db, spec, sekisho.Config{Operations: []sekisho.AnyOperation{op}})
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
		r.target(report.Ratio("`Authorize` of "+k.what+", against the bare join", times[0], times[1], report.AtMost(k.bound)))
		table.Rows = append(table.Rows, []string{k.what, report.Duration(times[0]), report.Duration(times[1]), report.Duration(times[2])})
	}
	r.table(table)

	times, err := r.timeCalls("authorize-lengths", authorizing(ctx, op, authz, longest), authorizing(ctx, op, authz, long))
	if err != nil {
		return err
	}
	what := "`Authorize` of " + report.Count(longestList) + " episodes, against " + report.Count(longList)
	r.target(report.Ratio(what, times[0], times[1], report.AtMost(linearSlack*longestList/longList)))
	if r.database.Server != scratch.MariaDB { // only there do all sessions share one limit on statements
		return nil
	}
	return r.countStatements(ctx, spec, longest[0])
}
