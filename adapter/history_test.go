package adapter_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestSinceGivesWholeEntriesOrAsksForAReload(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		start := s.revision()
		made := []adapter.Entry{s.add(alice, bob), s.remove(alice), s.add(edit)}
		entries, err := s.Since(t.Context(), start, 4)
		s.ok(err)
		same(t, "the entries", entries, made)
		entries, err = s.Since(t.Context(), made[2].Revision, 4)
		s.ok(err)
		same(t, "the entries after the last", entries, nil)
		_, err = s.Since(t.Context(), start, 3)
		is(t, err, adapter.ErrReload)
		for _, from := range []adapter.Revision{{}, {0, 7}, {1, 7}, {3, 7}, {4, made[2].Revision.Token}, {-1, 7}} {
			_, err := s.Since(t.Context(), from, 0)
			is(t, err, adapter.ErrReload)
		}
		s.sql("DELETE FROM sekisho_changes WHERE revision = 2")
		_, err = s.Since(t.Context(), start, 0)
		is(t, err, adapter.ErrReload)
	})
}

func TestHistoryIsSearchable(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		const local, other = "p|alice|comic:1|episode|Edit", "g|Alice|editor|comic:2"
		s.apply(adapter.Change{Add: rows(alice, carol, edit), Author: "ann"})
		s.apply(adapter.Change{Add: rows(other), Author: "Ann"})
		s.apply(adapter.Change{Add: rows(local, bob), Remove: rows(alice), Author: "ann"})
		pool, _ := s.db.DB()
		pool.SetMaxOpenConns(1)
		noBob := func(r adapter.Row) bool { return s.revision().Number > 0 && r.Values[0] != "bob" && r != row(other) }
		for _, c := range []struct {
			query adapter.HistoryQuery
			want  []string
		}{
			{adapter.HistoryQuery{Subject: "alice"}, []string{"3 -" + alice + " +" + local, "1 +" + alice}},
			{adapter.HistoryQuery{Domain: "*"}, []string{"1 +" + carol + " +" + edit}},
			{adapter.HistoryQuery{Domain: "comic:1", Subject: "bob"}, []string{"3 +" + bob}},
			{adapter.HistoryQuery{Domain: "comic:1", Before: 3}, []string{"1 +" + alice}},
			{adapter.HistoryQuery{Author: "Ann"}, []string{"2 +" + other}},
			{adapter.HistoryQuery{Revision: 2}, []string{"2 +" + other}},
			{adapter.HistoryQuery{Author: "ann", MaxRows: 1}, []string{"3 -" + alice + " omitted 2", "1 +" + alice + " omitted 2"}},
			{adapter.HistoryQuery{Keep: noBob, Limit: 2, MaxRows: 1}, []string{"3 -" + alice + " omitted 1 hidden 1", "1 +" + alice + " omitted 2"}},
			{adapter.HistoryQuery{Keep: noBob, Subject: "alice", Limit: 1}, []string{"3 -" + alice + " +" + local + " hidden 1"}},
			{adapter.HistoryQuery{Revision: 4}, nil},
			{adapter.HistoryQuery{Revision: 2, Before: 2}, nil},
			{adapter.HistoryQuery{Subject: "al%", Domain: "\x00"}, nil},
			{adapter.HistoryQuery{Author: "\xff"}, nil},
		} {
			var got []string
			for _, e := range s.history(c.query) {
				text := fmt.Sprintf("%d %s omitted %d hidden %d", e.Revision.Number, strings.Join(effect(e), " "), e.Omitted, e.Hidden)
				got = append(got, strings.NewReplacer(" omitted 0", "", " hidden 0", "").Replace(text))
			}
			same(t, fmt.Sprintf("%+v", c.query), got, c.want)
		}
		_, err := s.History(t.Context(), adapter.HistoryQuery{Limit: -1})
		is(t, err, fault.ErrInvalid)
	})
}

func TestHistoryReachesPastItsPages(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(grants(0, 5100)...)
		for _, text := range grants(6000, 6210) {
			s.add(text)
		}
		same(t, "the number of entries", len(s.history(adapter.HistoryQuery{})), 211)
		last := row(grants(5099, 5100)[0])
		found := s.history(adapter.HistoryQuery{Limit: 1, Keep: func(r adapter.Row) bool { return r == last }})
		same(t, "the kept rows", effect(found...), []string{"+" + line(last)})
		same(t, "Hidden", found[0].Hidden, 5099)

		_, err := s.Prune(t.Context(), time.Now().Add(time.Hour))
		s.ok(err)
		var left int
		s.ok(s.db.Raw("SELECT (SELECT COUNT(*) FROM sekisho_changes) + (SELECT COUNT(*) FROM sekisho_history)").Scan(&left).Error)
		same(t, "the rows left after pruning", left, 0)
	}, "sqlite")
}

func TestPruningKeepsThePolicyAndLeavesNoGap(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		made := []adapter.Entry{s.add(alice), s.add(bob), s.add(carol), s.add(edit)}
		s.sql("UPDATE sekisho_history SET made_at = 0 WHERE revision <> 3")
		prune := func(before time.Time, want int64) {
			t.Helper()
			n, err := s.Prune(t.Context(), before)
			s.ok(err)
			same(t, "the pruned revisions", n, want)
		}
		prune(time.Time{}, 0)
		prune(time.Now().Add(-time.Hour), 2)
		prune(time.Now().Add(-time.Hour), 0)
		same(t, "the history", effect(s.history(adapter.HistoryQuery{})...), []string{"+" + edit, "+" + carol})
		_, err := s.Since(t.Context(), made[0].Revision, 0)
		is(t, err, adapter.ErrReload)
		entries, err := s.Since(t.Context(), made[1].Revision, 0)
		s.ok(err)
		same(t, "the entries after the last pruned", effect(entries...), []string{"+" + carol, "+" + edit})

		prune(time.Now().Add(time.Hour), 2)
		s.remove(bob)
		entries, err = s.Since(t.Context(), made[3].Revision, 0)
		s.ok(err)
		same(t, "the entries after pruning all", effect(entries...), []string{"-" + bob})
		loaded, _ := s.load()
		same(t, "the policy", loaded.lines(), []string{alice, carol, edit})
	})
}

func TestHistoryShowsNoEntryThatIsPrunedWhileItReads(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(alice)
		reader := s.on(testdb.Watched(t, s.url, func(statement string) {
			if strings.Contains(statement, "sekisho_changes") {
				_, err := s.Prune(t.Context(), time.Now().Add(time.Hour))
				s.ok(err)
			}
		}))
		same(t, "the history", reader.history(adapter.HistoryQuery{}), nil)
	}, "sqlite")
}
