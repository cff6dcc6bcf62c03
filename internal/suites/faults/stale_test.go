package faults

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// relay hands both comics from one user to the next, each step in one change.
// So a step that has been acknowledged has revoked every user before it, for good.
type relay struct {
	name                int
	begun, acknowledged atomic.Int64
}

func (r *relay) user(step int64) sekisho.Subject { return sekisho.User(fmt.Sprint(r.name, "-", step)) }

func (r *relay) step(through *process) error {
	step := r.begun.Add(1)
	if err := through.apply(sekisho.Change{Remove: bothComics(r.user(step - 1)), Add: bothComics(r.user(step))}); err != nil {
		return err
	}
	r.acknowledged.Store(step)
	return nil
}

type tally struct{ checks, changes, allows, staleAllows, staleDenials, halves atomic.Int64 }

func (c *tally) String() string {
	return fmt.Sprintf("%d checks (%d allows) against %d changes: %d stale allows, %d stale denials, %d half-seen changes",
		c.checks.Load(), c.allows.Load(), c.changes.Load(), c.staleAllows.Load(), c.staleDenials.Load(), c.halves.Load())
}

// check asks about the last revoked user, the present one or the next, and judges the answer.
func (c *tally) check(r *relay, through *process, random *rand.Rand) error {
	known := r.acknowledged.Load()
	step := known - 1 + random.Int64N(3)
	count, err := through.count(Question{r.user(step), random.IntN(entries)})
	if err != nil {
		return err
	}
	switch {
	case count == 1:
		c.halves.Add(1)
	case count == 2 && step < known:
		c.staleAllows.Add(1)
	case count == 2:
		c.allows.Add(1)
	case step == known && step > 0 && r.begun.Load() == known:
		c.staleDenials.Add(1)
	}
	c.checks.Add(1)
	return nil
}

// race starts three instances together on a database without policy tables, and runs writers and checkers through all.
func race(t *testing.T, s settings, enough func(*tally) bool) *tally {
	createManga(t, testdb.Open(t, s.URL))
	instances := []*process{spawn(t, s), spawn(t, s), spawn(t, s)}
	for _, instance := range instances {
		must(t, instance.apply(sekisho.Change{Add: []sekisho.Row{editorsEdit}}))
	}

	counts, relays := new(tally), []*relay{{name: 1}, {name: 2}}
	deadline := time.Now().Add(time.Duration(size(1, 5)) * patience)
	var workers sync.WaitGroup
	work := func(seed uint64, do func(*rand.Rand, *process) error) {
		workers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for !enough(counts) && !t.Failed() {
				if err := do(random, instances[random.IntN(len(instances))]); err != nil || time.Now().After(deadline) {
					t.Errorf("stopped early, after %s: %v", counts, err)
				}
			}
		})
	}
	for i, r := range relays {
		work(uint64(i), func(random *rand.Rand, through *process) error {
			time.Sleep(time.Duration(random.IntN(10)) * time.Millisecond) // or few checks would meet a settled grant
			defer counts.changes.Add(1)
			return r.step(through)
		})
	}
	for i := range 6 {
		work(uint64(10+i), func(random *rand.Rand, through *process) error { return counts.check(relays[i%2], through, random) })
	}
	workers.Wait()
	t.Log(counts)
	return counts
}

func TestNoInstanceAllowsAfterARevoke(t *testing.T) {
	onServers(t, func(t *testing.T, url string) {
		counts := race(t, settings{URL: url}, func(c *tally) bool {
			return c.checks.Load() >= int64(size(2_000, 100_000)) && c.changes.Load() >= 50 && c.allows.Load() >= 50
		})
		if counts.staleAllows.Load()+counts.staleDenials.Load()+counts.halves.Load() > 0 {
			t.Error(counts)
		}
	})
}

func TestTheSameRaceFindsStaleAllowsWithoutTheProtection(t *testing.T) {
	onServers(t, func(t *testing.T, url string) {
		counts := race(t, settings{URL: url, AllowStale: time.Hour}, func(c *tally) bool {
			return c.staleAllows.Load() > 0 && c.checks.Load() >= int64(size(0, 100_000))
		})
		if counts.staleAllows.Load() == 0 || counts.halves.Load() > 0 {
			t.Error(counts)
		}
	})
}

// It logs how long each edit took to arrive, at the default interval.
func TestAnOutsideEditReachesEveryInstanceAndHistoryOnce(t *testing.T) {
	onServers(t, func(t *testing.T, url string) {
		t.Parallel()
		db := testdb.Open(t, url)
		createManga(t, db)
		store, err := adapter.New(t.Context(), db, adapter.Config{})
		must(t, err)
		_, err = store.Apply(t.Context(), adapter.Change{Add: []sekisho.Row{editorsEdit}})
		must(t, err)
		must(t, db.Exec("INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'user:1', 'editor', '*')").Error) // while all are down
		instances := []*process{spawn(t, settings{URL: url}), spawn(t, settings{URL: url}), spawn(t, settings{URL: url})}

		edits := []struct {
			sql  string
			want int
		}{
			{"SELECT 1", 2},
			{"UPDATE casbin_rule SET v1 = 'nobody' WHERE v0 = 'user:1'", 0},
			{"INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'nobody', 'editor', '*')", 2},
			{"DELETE FROM casbin_rule WHERE v0 = 'nobody'", 0},
			{"UPDATE casbin_rule SET v1 = 'editor' WHERE v0 = 'user:1'", 2},
			{"DELETE FROM casbin_rule", 0},
		}[:size(2, 6)]
		for _, e := range edits {
			must(t, db.Exec(e.sql).Error)
			began := time.Now()
			for _, instance := range instances {
				eventually(t, "the edit arrived", func() bool {
					count, err := instance.count(Question{Subject: "user:1"})
					must(t, err)
					return count == e.want
				})
			}
			t.Logf("%.1f s: %s", time.Since(began).Seconds(), e.sql)
		}

		history, err := store.History(t.Context(), adapter.HistoryQuery{})
		must(t, err)
		if len(history) != len(edits)+1 {
			t.Fatalf("%d edits made %d revisions", len(edits), len(history)-1)
		}
		for _, entry := range history[:len(edits)] {
			if !entry.Outside {
				t.Errorf("revision %d is not marked as an outside edit", entry.Revision.Number)
			}
		}
	})
}
