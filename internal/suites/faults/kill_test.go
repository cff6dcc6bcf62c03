package faults

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestAKilledWriterLeavesEachChangeWholeOrAbsent(t *testing.T) {
	onServers(t, func(t *testing.T, url string) {
		db := testdb.Open(t, url)
		createManga(t, db)
		random := rand.New(rand.NewPCG(5, 6))
		relays := make([]*relay, size(10, 200))
		for i := range relays {
			relays[i] = &relay{name: i}
			writer := spawn(t, settings{URL: url})
			must(t, relays[i].step(writer))
			// The writer changes without pause, so the kill falls anywhere in a change.
			killer := time.AfterFunc(time.Duration(random.IntN(30_000))*time.Microsecond, writer.kill)
			for steps := 0; steps < 10_000 && relays[i].step(writer) == nil; steps++ {
				continue
			}
			if killer.Stop() {
				t.Fatal("a change failed before the kill")
			}
			writer.kill()
		}

		store, err := adapter.New(t.Context(), db, adapter.Config{})
		must(t, err)
		_, err = store.Apply(t.Context(), adapter.Change{Add: []sekisho.Row{editorsEdit}}) // queues behind any commit in flight
		must(t, err)
		table := storedRows(t, db)
		want, unacknowledged := map[sekisho.Row]bool{editorsEdit: true}, 0
		for _, r := range relays {
			step := r.acknowledged.Load()
			if table[bothComics(r.user(step + 1))[0]] {
				step, unacknowledged = step+1, unacknowledged+1
			}
			for _, row := range bothComics(r.user(step)) {
				want[row] = true
			}
		}
		if !maps.Equal(table, want) {
			t.Errorf("the table has %v, want %v", table, want)
		}
		replayed, revisions := replay(t, store)
		if !maps.Equal(replayed, table) {
			t.Errorf("history gives %v, but the table has %v", replayed, table)
		}
		t.Logf("%d kills in %d revisions; %d fell between a commit and its acknowledgement", len(relays), revisions, unacknowledged)
	})
}

func storedRows(t *testing.T, db *gorm.DB) map[sekisho.Row]bool {
	t.Helper()
	var stored []struct{ Ptype, V0, V1, V2, V3 string }
	must(t, db.Table("casbin_rule").Find(&stored).Error)
	rows := map[sekisho.Row]bool{}
	for _, s := range stored {
		rows[sekisho.Row{Type: s.Ptype, Values: [6]string{s.V0, s.V1, s.V2, s.V3}}] = true
	}
	return rows
}

// replay also demands that revisions have no gap, and that no comparison had to mend a torn change.
func replay(t *testing.T, store *adapter.Adapter) (rows map[sekisho.Row]bool, revisions int) {
	t.Helper()
	history, err := store.History(t.Context(), adapter.HistoryQuery{})
	must(t, err)
	slices.Reverse(history)
	rows = map[sekisho.Row]bool{}
	for i, entry := range history {
		if entry.Revision.Number != int64(i+1) || entry.Outside {
			t.Fatalf("entry %d of the history is %+v", i+1, entry)
		}
		for _, stored := range entry.Removed {
			delete(rows, stored.Row)
		}
		for _, stored := range entry.Added {
			rows[stored.Row] = true
		}
	}
	return rows, len(history)
}
