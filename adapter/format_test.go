package adapter_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

func (s *store) restore(folder string) *store {
	dump, err := os.ReadFile(filepath.Join("testdata", folder, s.db.Name()+".sql"))
	s.ok(err)
	pool, _ := s.db.DB()
	for statement := range strings.SplitSeq(strings.TrimSuffix(string(dump), ";\n"), ";\n") {
		s.ok(second(pool.ExecContext(s.t.Context(), statement)))
	}
	return s.open(adapter.Config{})
}

func TestADatabaseWithEndingGrantsOpens(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s = s.restore("format1-ends")
		const hana = `g|はな|編集者|comic:2`
		same(t, "the revision", s.revision().Number, 3)
		s.holds(edit, until(bob, 2020), until(hana, 2031), until(alice, 2032))
		same(t, "the extension", effect(s.history(adapter.HistoryQuery{Subject: "alice", Limit: 1})...), []string{"-" + until(alice, 2031), "+" + until(alice, 2032)})
		did(t, s.apply(adapter.Change{Add: rows(alice), Remove: rows(bob), RemoveWhere: []adapter.Filter{{"g", 1, "編集者"}}}),
			"-"+until(bob, 2020), "-"+until(hana, 2031), "-"+until(alice, 2032), "+"+alice)
	})
}

// The dumps in testdata are never made again: every release must open them as they are.
func TestADatabaseOfFormat1Opens(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s = s.restore("format1")

		const hana, bad = `g|はな, "🌸"|editor|comic:2`, "g||editor"
		loaded, at := s.load()
		same(t, "the rows", loaded.lines(), []string{edit, watch, bob, hana, carol, bad})
		same(t, "the revision", at.Number, 4)
		recorded := s.begin()
		loaded, _ = recorded.load()
		same(t, "the record", loaded, s.table())
		recorded.db.Rollback()

		entries := s.history(adapter.HistoryQuery{})
		same(t, "the history, whose first revision is pruned", effect(entries...), []string{"+" + carol, "+" + bad, "-" + alice, "+" + hana, "+" + alice, "+" + bob})
		same(t, "the outside edit", entries[0].Outside, true)
		same(t, "who, why and when", []string{entries[1].Author, entries[1].Reason, entries[1].Time.Format(time.RFC3339)}, []string{"user:1", "交代", "2025-01-03T00:00:00Z"})
		same(t, "the search", effect(s.history(adapter.HistoryQuery{Subject: "alice", Domain: "comic:1"})...), []string{"-" + alice, "+" + alice})

		revoke := s.apply(adapter.Change{Remove: rows(hana, bad), RemoveWhere: []adapter.Filter{{"g", 2, "comic:1"}}})
		did(t, revoke, "-"+bob, "-"+hana, "-"+bad)
		same(t, "the revision before the revoke", revoke.Previous, at)
		s.add(alice)
		since, err := s.Since(t.Context(), entries[2].Previous, 0)
		s.ok(err)
		same(t, "the number of entries", len(since), 5)
		entry, err := s.CompareIfDue(t.Context(), time.Second)
		s.ok(err)
		same(t, "the revision after comparing", entry.Revision.Number, 6)
	})
}
