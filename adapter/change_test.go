package adapter_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestAChangeIsOneRevisionWithItsHistory(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		start := s.revision()
		if start.Number != 0 || start.Token == 0 {
			t.Fatalf("a new policy is at %+v", start)
		}
		first := s.add(edit, alice, alice)
		did(t, first, "+"+edit, "+"+alice)
		second := s.apply(adapter.Change{Add: rows(bob), Remove: rows(alice), Author: "user:7", Reason: "交代 '\"?\n"})
		did(t, second, "-"+alice, "+"+bob)
		same(t, "the chain", []adapter.Revision{first.Previous, second.Previous, s.revision()}, []adapter.Revision{start, first.Revision, second.Revision})
		same(t, "the number", second.Revision.Number, 2)
		same(t, "the new row's ID", second.Added[0].ID, s.table()[row(bob)])
		if second.Author != "user:7" || time.Since(second.Time).Abs() > time.Hour {
			t.Errorf("the entry is by %q at %v", second.Author, second.Time)
		}
		same(t, "the history", s.history(adapter.HistoryQuery{}), []adapter.Entry{second, first})
		var token int64
		s.ok(s.db.Raw("SELECT token FROM " + s.RevisionTable() + " WHERE id = 1").Scan(&token).Error)
		same(t, "the token in RevisionTable", token, second.Revision.Token)
		s.holds(edit, bob)
	})
}

func TestTheDatabaseDecidesWhatAChangeDoes(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		const everywhere = "g|alice|editor|*"
		s.add(alice, everywhere)
		did(t, s.add(alice, bob), "+"+bob)
		idle := s.apply(adapter.Change{Add: rows(bob), Remove: rows(carol)})
		did(t, idle)
		same(t, "an idle change's revision", idle.Revision, idle.Previous)
		did(t, s.remove("g|alice|editor")) // not "in every domain"
		did(t, s.remove(everywhere), "-"+everywhere)
		s.holds(alice, bob)
	})
}

func TestNamesRoundTripAndCompareExactly(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		var all []string
		for _, name := range []string{"alice", "Alice", "alice ", " alice", "alicé", "a,b", `"a"`, "o'neil", `a\`, "a/b", "%", "_", "?", "$1", "@a", "はは", "ハハ", "ばば", "🍣", "🍺", "007", "7",
			"'; DROP TABLE casbin_rule; --", strings.Repeat("𠮷", 100)} {
			all = append(all, "g|"+name+"|editor|comic:1")
		}
		s.add(all...)
		s.holds(all...)
		did(t, s.remove("g|ALICE|editor|comic:1"))
		for i, text := range all {
			change := adapter.Change{Remove: rows(text)}
			if i%2 == 0 {
				change = adapter.Change{RemoveWhere: []adapter.Filter{{Type: "g", Value: row(text).Values[0]}}}
			}
			did(t, s.apply(change), "-"+text)
		}
		s.holds()
	})
}

func TestBadInputIsRefusedWithItsReason(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(alice)
		for _, c := range []struct {
			change adapter.Change
			reason string
		}{
			{adapter.Change{Add: rows(bob, "g|carol||comic:1")}, "blank"},
			{adapter.Change{Add: rows("g|carol|editor| ")}, "blank"},
			{adapter.Change{Add: rows("|carol|editor")}, "blank"},
			{adapter.Change{Add: []adapter.Row{{Type: "g"}}}, "blank"},
			{adapter.Change{Add: rows("x|carol|editor")}, "must be p or g"},
			{adapter.Change{Add: rows("g|a\x00b|editor|*")}, "NUL"},
			{adapter.Change{Add: rows("g|a\xffb|editor|*")}, "UTF-8"},
			{adapter.Change{Add: rows("g|a\nb|editor|*")}, "control character"},
			{adapter.Change{Add: rows("g|" + strings.Repeat("あ", 101) + "|editor|*"), DryRun: true}, "101 characters, and the limit is 100"},
			{adapter.Change{Remove: rows(alice, "g||editor|comic:1")}, "blank"},
			{adapter.Change{Remove: []adapter.Row{{}}}, "blank"},
			{adapter.Change{Add: rows(bob), Remove: rows(bob)}, "both added and removed"},
			{adapter.Change{RemoveWhere: []adapter.Filter{{Type: "g", Field: 2}}}, "blank"},
			{adapter.Change{RemoveWhere: []adapter.Filter{{Value: "alice"}}}, "blank"},
			{adapter.Change{RemoveWhere: []adapter.Filter{{Type: "g", Field: 6, Value: "alice"}}}, "from 0 to 5"},
			{adapter.Change{RemoveWhere: []adapter.Filter{{Type: "g", Field: -1, Value: "alice"}}}, "from 0 to 5"},
			{adapter.Change{Add: rows(bob), Author: strings.Repeat("a", 256)}, "author"},
			{adapter.Change{Add: rows(bob), Reason: "\x00"}, "reason"},
			{adapter.Change{Add: rows(bob, "g|a\x00|b"), Replace: true}, "NUL"},
		} {
			mentions(t, s.refuses(c.change, fault.ErrInvalid), c.reason)
		}
		did(t, s.remove("g|a\x00b|editor|*", "g|\xff|editor|*"))
		s.holds(alice)
	})
}

func TestFiltersRemoveEveryRowThatNamesSomething(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		const inherits = "g|editor|viewer|*"
		s.add(alice, bob, carol, edit, watch, inherits, "g2|editor|x")
		entry := s.apply(adapter.Change{Add: rows(bob), RemoveWhere: []adapter.Filter{{"g", 0, "editor"}, {"g", 1, "editor"}, {"p", 0, "editor"}, {"p", 3, "Watch"}}})
		did(t, entry, "-"+alice, "-"+edit, "-"+watch, "-"+inherits)
		s.holds(bob, carol, "g2|editor|x")
	})
}

func TestReplaceLeavesExactlyItsRowsInOrder(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(edit, watch, alice)
		for _, c := range []struct {
			rows, effect []string
			reordered    bool
		}{
			{[]string{edit, watch, alice}, nil, false},
			{[]string{edit, alice, bob}, []string{"-" + watch, "+" + bob}, false},
			{[]string{watch, edit, alice}, []string{"-" + bob, "+" + watch}, true},
			{[]string{watch, alice, edit}, nil, true},
			{nil, []string{"-" + watch, "-" + alice, "-" + edit}, false},
		} {
			preview := s.apply(adapter.Change{Add: rows(c.rows...), Replace: true, DryRun: true})
			entry := s.apply(adapter.Change{Add: rows(c.rows...), Replace: true})
			did(t, preview, c.effect...)
			did(t, entry, c.effect...)
			same(t, "Reordered", []bool{preview.Reordered, entry.Reordered}, []bool{c.reordered, c.reordered})
			same(t, "whether there is a new revision", entry.Revision != entry.Previous, c.reordered || c.effect != nil)
			s.holds(c.rows...)
		}
	})
}

func TestAFailedChangeKeepsEveryOldRow(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(edit, alice)
		for _, at := range [][2]string{{"DELETE", "casbin_rule"}, {"INSERT", "casbin_rule"}, {"INSERT", "sekisho_record"}, {"INSERT", "sekisho_changes"}} {
			mend := s.failOn(at[0], at[1])
			s.refuses(adapter.Change{Add: rows(bob, edit), Replace: true}, fault.ErrUnavailable)
			s.refuses(adapter.Change{Add: rows(bob), Remove: rows(alice)}, fault.ErrUnavailable)
			mend()
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err := s.Apply(ctx, adapter.Change{Add: rows(grants(0, 600)...), Replace: true, Progress: func(int, int) { cancel() }})
		is(t, err, context.Canceled)
		is(t, err, fault.ErrUnavailable)
		s.add(carol)
		s.holds(edit, alice, carol)
	})
}

func TestASwallowedDeleteIsNoRevoke(t *testing.T) {
	eachStore(t, func(_ *testing.T, s *store) {
		s.add(alice)
		s.sql("CREATE TRIGGER keep BEFORE DELETE ON casbin_rule BEGIN SELECT RAISE(IGNORE); END")
		s.refuses(adapter.Change{Remove: rows(alice)}, fault.ErrUnavailable)
	}, "sqlite")
}

func TestAnExpectedRevisionTurnsARaceIntoAConflict(t *testing.T) {
	eachStore(t, func(_ *testing.T, s *store) {
		s.apply(adapter.Change{Add: rows(alice), IfRevision: new(int64(0))})
		s.refuses(adapter.Change{Add: rows(bob), IfRevision: new(int64(0))}, adapter.ErrConflict)
		s.refuses(adapter.Change{Add: rows(bob), IfRevision: new(int64(2)), DryRun: true}, adapter.ErrConflict)
	})
}

func TestCheckSeesTheEffectAndTheStateBeforeIt(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		before := s.add(alice).Revision
		var seen []adapter.Entry
		verdict := errors.New("no")
		change := adapter.Change{Add: rows(bob), Remove: rows(alice), Check: func(tx *gorm.DB, effect adapter.Entry) error {
			loaded, at := s.on(tx).load()
			same(t, "the revision in Check", at, effect.Previous)
			same(t, "the policy in Check", loaded, s.on(tx).table())
			seen = append(seen, effect)
			return verdict
		}}
		if _, err := s.Apply(t.Context(), change); err != verdict { //nolint:errorlint // it must come back unwrapped
			t.Fatalf("got %v", err)
		}
		verdict, change.DryRun = nil, true
		preview := s.apply(change)
		did(t, preview, "-"+alice, "+"+bob)
		same(t, "a dry run's revisions", []adapter.Revision{preview.Revision, preview.Previous}, []adapter.Revision{before, before})
		s.holds(alice)
		change.DryRun = false
		made := s.apply(change)
		s.apply(change)
		same(t, "the number of checks", len(seen), 4)
		same(t, "the checked revision", seen[2].Revision, made.Revision)
		did(t, seen[2], effect(made)...)
		did(t, seen[3])

		s.refuses(adapter.Change{Add: rows(carol), Check: func(tx *gorm.DB, _ adapter.Entry) error {
			s.on(tx).add(edit)
			return nil
		}}, fault.ErrMisuse)
	})
}

func TestConcurrentWritersMakeGaplessRevisions(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		start := s.revision()
		var wg sync.WaitGroup
		for w := range 4 {
			other := s.on(testdb.Open(t, s.url))
			wg.Go(func() {
				for _, text := range grants(w*5, w*5+10) { // each overlaps the next writer's
					if _, err := other.Apply(t.Context(), adapter.Change{Add: rows(text)}); err != nil {
						t.Error(err)
					}
				}
			})
		}
		wg.Wait()
		entries, err := s.Since(t.Context(), start, 0)
		s.ok(err)
		same(t, "the number of revisions", len(entries), 25)
		replayed := policy{}
		replayed.follow(t, entries...)
		same(t, "the replayed history", replayed, s.table())
	})
}

func TestABigChangeIsWholeAndReportsProgress(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		var steps []float64
		s.apply(adapter.Change{Add: rows(grants(0, 2345)...), Progress: func(done, total int) { steps = append(steps, float64(done)/float64(total)) }})
		if len(steps) < 10 || !slices.IsSorted(steps) || steps[0] > 0.2 || steps[len(steps)-1] != 1 {
			t.Errorf("the progress was %v", steps)
		}
		entry := s.apply(adapter.Change{Remove: rows(grants(0, 1200)...), Add: rows(grants(2300, 2400)...)})
		same(t, "the sizes", []int{len(entry.Removed), len(entry.Added)}, []int{1200, 55})
		s.holds(grants(1200, 2400)...)
	})
}
