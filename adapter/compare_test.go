package adapter_test

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestOutsideEditsAppearOnce(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(edit, alice, bob)
		s.typeIn(carol)
		s.sql("UPDATE casbin_rule SET v0 = 'Alice' WHERE v0 = 'alice'")
		s.sql("DELETE FROM casbin_rule WHERE v0 = 'bob'")
		var wg sync.WaitGroup
		var takers atomic.Int32
		for range 4 {
			wg.Go(func() {
				entry, err := s.Compare(t.Context())
				if err != nil {
					t.Error(err)
				} else if entry.Revision != entry.Previous {
					takers.Add(1)
				}
			})
		}
		wg.Wait()
		entries := s.history(adapter.HistoryQuery{})
		same(t, "takers and entries", []int{int(takers.Load()), len(entries)}, []int{1, 2})
		same(t, "Outside", entries[0].Outside, true)
		did(t, entries[0], "-"+alice, "-"+bob, "+g|Alice|editor|comic:1", "+"+carol)
		s.holds(edit, "g|Alice|editor|comic:1", carol)
	})
}

func TestAChangeIsRightAmidEditsNotYetTakenIn(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(edit, alice, watch)
		s.typeIn(bob, carol, "g|dave|editor|comic:1")
		s.sql("DELETE FROM casbin_rule WHERE v0 = 'alice' OR v0 = 'viewer'")
		before := s.revision()
		preview := s.apply(adapter.Change{Remove: rows(carol), DryRun: true})
		did(t, preview, "-"+carol)
		same(t, "the dry run's revision", preview.Revision, before)

		did(t, s.apply(adapter.Change{Remove: rows(carol), IfRevision: &before.Number}), "-"+carol)
		same(t, "the typed row's history", effect(s.history(adapter.HistoryQuery{Subject: "carol"})...), []string{"-" + carol, "+" + carol})
		idle := s.add(bob)
		did(t, idle)
		taken := s.history(adapter.HistoryQuery{Revision: idle.Revision.Number})[0]
		did(t, taken, "+"+bob)
		same(t, "Outside", taken.Outside, true)
		did(t, s.apply(adapter.Change{RemoveWhere: []adapter.Filter{{"g", 0, "alice"}, {"g", 0, "dave"}}}), "-"+alice, "-g|dave|editor|comic:1")
		did(t, s.add(watch))
		did(t, s.compare())
		s.holds(edit, bob, watch)
	})
}

func TestNewIDsReorderOnlyPermissions(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		before := s.add(alice, edit, watch).Revision
		s.sql("DELETE FROM casbin_rule WHERE v0 = 'alice'")
		s.typeIn(alice)
		same(t, "the revision after a grant moved", s.compare().Revision, before)
		s.sql("DELETE FROM casbin_rule WHERE v0 = 'editor'")
		s.typeIn(edit)
		same(t, "Reordered", s.compare().Reordered, true)
		_, err := s.Since(t.Context(), before, 0)
		is(t, err, adapter.ErrReload)
		s.holds(watch, alice, edit)
	})
}

// scanned is a Loader that runs a function during its first scan, after the snapshot is taken.
type scanned struct {
	policy
	once sync.Once
	do   func()
}

func (l *scanned) Add(stored adapter.StoredRow) {
	l.once.Do(l.do)
	l.policy.Add(stored)
}

func (s *store) loadWhile(do func()) (policy, adapter.Revision) {
	s.t.Helper()
	loader := &scanned{policy: policy{}, do: do}
	revision, err := s.Load(s.t.Context(), loader)
	s.ok(err)
	return loader.policy, revision
}

func TestAnOvertakenComparisonUndoesNoChange(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(edit, watch)
		s.typeIn(alice)
		loaded, at := s.loadWhile(func() { s.remove(alice) })
		same(t, "the rows after a revoke", loaded.lines(), []string{edit, watch})
		same(t, "their revision", at, s.revision())

		s.sql("DELETE FROM casbin_rule WHERE v0 = 'viewer'")
		loaded, _ = s.loadWhile(func() { s.add(watch) })
		same(t, "the rows after an add", loaded.lines(), []string{edit, watch})

		s.typeIn(bob)
		loaded, _ = s.loadWhile(func() { s.add(carol) })
		same(t, "the rows after an unrelated add", loaded.lines(), []string{edit, watch, bob, carol})
		s.holds(edit, watch, bob, carol)
	})
}

func TestLoadSeesOneRevisionWhole(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		before := s.add(grants(0, 300)...).Revision
		loaded, at := s.loadWhile(func() { s.apply(adapter.Change{Add: rows(edit), Replace: true}) })
		same(t, "the revision", at, before)
		same(t, "the rows", loaded.lines(), grants(0, 300))
	})
}

func TestAMassDeletionNeedsASecondLook(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		all := grants(0, 20)
		before := s.add(all...).Revision
		s.sql("DELETE FROM casbin_rule WHERE v0 <> 'user:0'")
		loaded, at := s.loadWhile(func() { s.typeIn(all[1:]...) })
		same(t, "the revision after a refill", at, before)
		same(t, "the rows", loaded.lines(), all)

		s.sql("DELETE FROM casbin_rule")
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := s.open(adapter.Config{ConfirmAfter: time.Hour}).Compare(ctx)
		is(t, err, context.DeadlineExceeded)
		same(t, "the revision before the second look", s.revision(), before)
		same(t, "the rows taken as deleted", len(s.compare().Removed), len(all))
		s.holds()
	})
}

func TestASecondLookWaitsForATransactionThatRefills(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		before := s.add(alice, bob).Revision
		s.sql(map[bool]string{true: "DELETE FROM casbin_rule", false: "TRUNCATE TABLE casbin_rule"}[s.db.Name() == "sqlite"])
		legacy := s.begin()
		legacy.typeIn(alice, bob)
		committed := make(chan error)
		time.AfterFunc(200*time.Millisecond, func() { committed <- legacy.db.Commit().Error })
		entry := s.compare()
		s.ok(<-committed)
		same(t, "the revision", entry.Revision, before)
		s.holds(alice, bob)
	})
}

func TestLoadFallsBackOnTheRecordWhileATableRefills(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		all := grants(0, 40)
		before := s.add(all...).Revision
		s.sql("DELETE FROM casbin_rule WHERE v0 <> 'user:0'")
		next := 1
		slow := s.on(testdb.Watched(t, s.url, func(statement string) {
			if strings.HasPrefix(statement, "SELECT seq, rule_id, digest FROM ") { // once in each look
				s.typeIn(all[next])
				next++
			}
		}))
		loaded, at := slow.load()
		same(t, "the revision", at, before)
		same(t, "the rows", loaded.lines(), all)
		_, err := slow.Compare(t.Context())
		is(t, err, fault.ErrUnavailable)
	}, "sqlite", "mysql")
}

func TestARowRewrittenDuringARevokeIsSpared(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(alice)
		s.apply(adapter.Change{Remove: rows(alice), Check: meanwhile(func() { s.sql("UPDATE casbin_rule SET v0 = 'bob'") })})
		did(t, s.compare(), "+"+bob)
		s.holds(bob)
	}, "mysql", "postgres")
}

func TestADamagedRecordIsReportedAndMended(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		before := s.add(edit, alice).Revision
		s.sql("DELETE FROM sekisho_record WHERE rule_id = ?", s.table()[row(alice)])
		tx := s.begin()
		_, err := tx.Load(t.Context(), policy{})
		is(t, err, adapter.ErrFormat)
		tx.db.Rollback()
		did(t, s.remove(alice), "-"+alice)
		same(t, "Reordered", s.compare().Reordered, true)
		_, err = s.Since(t.Context(), before, 0)
		is(t, err, adapter.ErrReload)
		loaded, _ := s.begin().load()
		same(t, "the mended record", loaded.lines(), []string{edit})
	})
}

func TestOneInstanceComparesInEachInterval(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		due := func(every time.Duration) (compared int) {
			var wg sync.WaitGroup
			var n atomic.Int32
			for range 4 {
				wg.Go(func() {
					entry, err := s.CompareIfDue(t.Context(), every)
					if err != nil {
						t.Error(err)
					} else if entry.Revision.Token != 0 {
						n.Add(1)
					}
				})
			}
			wg.Wait()
			return int(n.Load())
		}
		hour := time.Hour.Microseconds()
		same(t, "comparisons at first", due(time.Hour), 1)
		s.typeIn(alice)
		same(t, "comparisons too early", due(time.Hour), 0)
		if s.db.Name() == "sqlite" { // its schedule is in memory
			same(t, "comparisons when due", due(0) > 0, true)
			same(t, "the revision", s.revision().Number, 1)
			return
		}
		s.sql("UPDATE sekisho_schedule SET started_at = started_at - ?, rest = ?", hour, 2*hour)
		same(t, "comparisons in a stretched interval", due(time.Hour), 0)
		s.sql("UPDATE sekisho_schedule SET started_at = started_at - ?", hour)
		same(t, "comparisons when due", due(time.Hour), 1)
		same(t, "the revision", s.revision().Number, 1)
		// The table is small, so the stretch is gone.
		s.sql("UPDATE sekisho_schedule SET started_at = started_at + ?", hour+hour/2)
		same(t, "comparisons after the clock was set back", due(time.Hour), 1)
	})
}

// The record lacks the typed row, which might deny something.
func TestLoadFailsIfItCannotTakeAnEditIn(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.typeIn(alice)
		s.begin().add(bob)
		impatient := s.on(testdb.Open(t, withParameter(s.url, "innodb_lock_wait_timeout=0")))
		is(t, second(impatient.Load(t.Context(), policy{})), fault.ErrUnavailable)
	}, "mysql")
}
