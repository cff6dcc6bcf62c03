package sekisho_test

import (
	"bytes"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestABadChangeChangesNothing(t *testing.T) {
	authz := fixture.Manga(t, testdb.SQLite(t), sekisho.Config{})
	good := sekisho.Grant("user:5", "editor", "comic:1")
	for name, change := range map[string]sekisho.Change{
		"a blank domain to remove": {Add: []sekisho.Row{good}, Remove: []sekisho.Row{sekisho.Grant("user:7", "editor", "")}},
		"a blank subject":          {Add: []sekisho.Row{good, sekisho.Grant(sekisho.User(""), "editor", "*")}},
		"an unknown kind":          {Add: []sekisho.Row{good, sekisho.Grant("user:5", "editor", "volume:1")}},
		"a resource":               {Add: []sekisho.Row{good, sekisho.Grant("user:5", "editor", "episode:11")}},
		"another spelling":         {Add: []sekisho.Row{good, sekisho.Permission("editor", "comic:01", "comic", "Edit")}},
		"an unknown type":          {Add: append(fixture.RowsOf("g2, a, b, *"), good)},
		"purging everything":       {Add: []sekisho.Row{good}, Purge: []string{"*"}},
		"purging a blank":          {Add: []sekisho.Row{good}, Purge: []string{""}},
	} {
		if _, err := authz.Apply(t.Context(), change); !errors.Is(err, sekisho.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	fixture.Expect(t, deny, fixture.EditEpisode, authz, "user:5", 11)
	fixture.Expect(t, allow, fixture.EditEpisode, authz, "user:7", 11)
}

func TestRemovingOneOfTwoOverlappingGrantsKeepsTheOther(t *testing.T) {
	authz := fixture.Manga(t, testdb.SQLite(t), sekisho.Config{})
	everywhere := fixture.RowsOf("g, user:7, editor, *")
	added := fixture.Apply(t, authz, sekisho.Change{Add: everywhere})
	if again := fixture.Apply(t, authz, sekisho.Change{Add: everywhere}); again != added {
		t.Errorf("a change of nothing made revision %d after %d", again, added)
	}
	fixture.Apply(t, authz, sekisho.Change{Remove: everywhere})
	fixture.Expect(t, allow, fixture.EditEpisode, authz, "user:7", 11)
	fixture.Expect(t, deny, fixture.EditEpisode, authz, "user:7", 21)
}

func TestPurgeLeavesNothingForANamesake(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := fixture.Manga(t, db, sekisho.Config{})
		fixture.Apply(t, authz, sekisho.Change{Add: fixture.RowsOf("p, user:4, comic:1, episode, Edit\ng, user:3, episode, *\np, episode, *, episode, Edit")})

		fixture.Apply(t, authz, sekisho.Change{Purge: []string{fixture.Comic.Ref(1), "episode"}})
		fixture.Apply(t, authz, sekisho.Change{Add: fixture.RowsOf("g, user:2, episode, *")})
		for _, subject := range []sekisho.Subject{"user:7", "user:4", "user:3", "user:2"} {
			fixture.Expect(t, deny, fixture.EditEpisode, authz, subject, 11)
		}
		fixture.Expect(t, allow, fixture.EditEpisode, authz, "user:8", 11) // the object "episode" is not the role
	})
}

func TestABadRowIsReportedAndTheRestWork(t *testing.T) {
	db := testdb.SQLite(t)
	var log bytes.Buffer
	authz := fixture.Manga(t, db, sekisho.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	fixture.ExecAll(t, db, `INSERT INTO casbin_rule (id, ptype, v0, v1, v2) VALUES (500, '', 'a', 'b', 'c'),
		(501, 'g', 'user:5', 'editor', NULL), (502, 'g', 'user:5', 'editor', 'volume:1'), (503, 'g', 'user:4', 'editor', '*')`)
	if err := authz.Compare(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, instance := range []*sekisho.Authorizer{authz, fixture.Start(t, db, sekisho.Config{Operations: fixture.MangaOperations})} {
		fixture.Expect(t, deny, fixture.EditEpisode, instance, "user:5", 11)
		fixture.Expect(t, allow, fixture.EditEpisode, instance, "user:4", 11)
	}
	fixture.Apply(t, authz, sekisho.Change{Remove: []sekisho.Row{sekisho.Grant("user:5", "editor", "")}})
	for _, id := range []string{"id=500", "id=501"} {
		if n := strings.Count(log.String(), id); n != 1 {
			t.Errorf("%s is in the log %d times:\n%s", id, n, &log)
		}
	}
}

func TestThePolicyMayLiveInAnotherDatabase(t *testing.T) {
	policyDB, db := testdb.SQLite(t), testdb.SQLite(t)
	store := func() *adapter.Adapter {
		return must(adapter.New(t.Context(), policyDB, adapter.Config{Table: "rules"}))
	}
	first := fixture.Manga(t, db, sekisho.Config{Adapter: store()})
	second := fixture.Start(t, db, sekisho.Config{Adapter: store(), Operations: fixture.MangaOperations})
	fixture.Expect(t, allow, fixture.EditEpisode, second, "user:7", 11)
	fixture.Apply(t, first, sekisho.Change{Purge: []string{"user:7"}})
	fixture.Expect(t, deny, fixture.EditEpisode, second, "user:7", 11)

	err := second.Transaction(t.Context(), func(_ *gorm.DB, authz *sekisho.Authorizer) error {
		fixture.Expect(t, allow, fixture.EditEpisode, authz, "user:8", 11)
		_, err := authz.Apply(t.Context(), sekisho.Change{Purge: []string{"user:8"}})
		return err
	})
	if !errors.Is(err, sekisho.ErrUnsupported) {
		t.Errorf("a change cannot be atomic with another database's transaction, but got %v", err)
	}
}
