//go:build cluster && unix

package faults

import (
	"maps"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// theRaceOnThreeNodes has an instance on each node, and writers and checkers that go through all of them.
// A third of the way in, one node is killed. A last third runs after it has rejoined.
func theRaceOnThreeNodes(t *testing.T, c *cluster) {
	const victim = 2
	const killed, joining, back = 1, 2, 3 // its phases
	urls := c.database(t)
	var instances []*process
	for _, url := range urls { // together, on a database without policy tables
		instances = append(instances, spawn(t, settings{URL: url}))
	}
	for _, instance := range instances {
		must(t, instance.apply(sekisho.Change{Add: []sekisho.Row{editorsEdit}}))
	}

	lostBefore := c.conflicts(t)
	counts, relays := new(tally), []*relay{{name: 1}, {name: 2}, {name: 3}}
	var phase, excused, timedOut, rejoined atomic.Int64
	var done atomic.Bool
	// try excuses a failure on the victim while it was away, and a lock's timeout while it copied another
	// node's state. That node stops all writes for the copy, also those of a writer for whom others are waiting.
	try := func(random *rand.Rand, do func(*process) error) bool {
		at, began := random.IntN(len(instances)), phase.Load()
		err := do(instances[at])
		switch {
		case err == nil && at == victim && began == back:
			rejoined.Add(1)
		case err == nil:
		case at == victim && began < back && phase.Load() >= killed:
			excused.Add(1)
			time.Sleep(20 * time.Millisecond)
		case began < back && phase.Load() >= joining && strings.Contains(err.Error(), "Error 1205"):
			timedOut.Add(1)
		default:
			t.Errorf("on node %d, after %s: %v", at, counts, err)
		}
		return err == nil
	}
	var workers sync.WaitGroup
	stop := func() { done.Store(true); workers.Wait() }
	defer stop()
	work := func(seed int, do func(*rand.Rand)) {
		workers.Go(func() {
			for random := rand.New(rand.NewPCG(uint64(seed), 0)); !done.Load() && !t.Failed(); {
				do(random)
			}
		})
	}
	for i, r := range relays {
		work(i, func(random *rand.Rand) {
			time.Sleep(time.Duration(random.IntN(10)) * time.Millisecond)
			step := r.begun.Add(1)
			next := sekisho.Change{Remove: bothComics(r.user(step - 1)), Add: bothComics(r.user(step))}
			for !try(random, func(p *process) error { return p.apply(next) }) { // a change is safe to repeat
				if t.Failed() {
					return
				}
			}
			r.acknowledged.Store(step)
			counts.changes.Add(1)
		})
		work(10+i, func(random *rand.Rand) {
			try(random, func(p *process) error { return counts.check(r, p, random) })
		})
	}

	third := func() {
		checks, changes := counts.checks.Load()+int64(size(500, 6_667)), counts.changes.Load()+int64(size(100, 1_667))
		for began := time.Now(); counts.checks.Load() < checks || counts.changes.Load() < changes; time.Sleep(20 * time.Millisecond) {
			if t.Failed() || time.Since(began) > 5*patience {
				t.Fatalf("stopped early, after %s", counts)
			}
		}
	}
	third()
	lost := c.conflicts(t) - lostBefore // now, since a node's count dies with it
	phase.Store(killed)
	c.nodes[victim].crash()
	third()
	phase.Store(joining)
	restarted := time.Now()
	c.nodes[victim].join()
	t.Logf("the node took %.0f s to rejoin, and %d calls timed out on the others", time.Since(restarted).Seconds(), timedOut.Load())
	phase.Store(back)
	third()
	stop()

	t.Logf("%s; %d calls failed on the killed node, and %d succeeded after it rejoined", counts, excused.Load(), rejoined.Load())
	t.Logf("the nodes rolled back %d transactions for conflicts in the first third", lost)
	if lost == 0 {
		t.Error("no writer met a conflict")
	}
	if counts.staleAllows.Load()+counts.staleDenials.Load()+counts.halves.Load() > 0 || counts.allows.Load() == 0 || excused.Load() == 0 || rejoined.Load() == 0 {
		t.Error(counts)
	}
	want := map[sekisho.Row]bool{editorsEdit: true}
	for _, r := range relays {
		for _, row := range bothComics(r.user(r.acknowledged.Load())) {
			want[row] = true
		}
	}
	for i, url := range urls {
		db := testdb.Open(t, url)
		if table := historyGivesTheTable(t, db); !maps.Equal(table, want) {
			t.Errorf("node %d has %v, want %v", i, table, want)
		}
		var revisions, torn int64
		must(t, db.Table("sekisho_history").Where("revision > 1").Count(&revisions).Error)
		must(t, db.Table("sekisho_history").Where("revision > 1 AND row_count <> 4").Count(&torn).Error)
		if revisions != counts.changes.Load() || torn != int64(len(relays)) { // each relay's first step removes nothing
			t.Errorf("node %d has %d revisions for %d changes, %d of them not of four rows", i, revisions, counts.changes.Load(), torn)
		}
	}
}
