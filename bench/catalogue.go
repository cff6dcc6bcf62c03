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

// call is one Authorize, with the reference's answer.
type call struct {
	subject sekisho.Subject
	ids     []int64
	allowed bool
}

// catalogue is the world behind whole calls, whose operation is to edit episodes.
type catalogue struct {
	*world.World
	spec      world.Spec
	episodes  int
	reference *world.Reference
}

// catalogue stores the policy, the departments and the comics. The caller stores the episodes, in the table that it needs.
func (r *run) catalogue(ctx context.Context, episodes int) (catalogue, error) {
	spec := world.Spec{Shape: world.Bulk, Size: r.sizes.middle}
	w, err := world.New(spec)
	if err != nil {
		return catalogue{}, err
	}
	return catalogue{w, spec, episodes, w.Reference()}, errors.Join(r.database.Policy(ctx, spec), r.database.Comics(ctx, w))
}

func editEpisodes(table string) *sekisho.Operation[int64] {
	department := matcher.Domain[int64]("department", "departments")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id")
	episode := matcher.Resource[int64]("episode", table).In(comic, "comic_id")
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
	if s.byHead {
		return report.Count(s.size()) + " episodes, one department grant"
	}
	return fmt.Sprintf("%s episodes in %s comics", report.Count(s.size()), report.Count(s.comics))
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
	return c.compare("Authorize", err == nil)
}

func (c call) compare(engine string, allowed bool) error {
	if allowed != c.allowed {
		return fmt.Errorf("for %s on %d episodes from %d, %s says %t and the reference %t", c.subject, len(c.ids), c.ids[0], engine, allowed, c.allowed)
	}
	return nil
}
