package live_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// copyOf returns a replica that never catches up, as a handle and for dbresolver.
func copyOf(t *testing.T, db *gorm.DB) (*gorm.DB, []gorm.Dialector) {
	url := testdb.URL(t, "sqlite")
	path, _, _ := strings.Cut(strings.TrimPrefix(url, "sqlite:"), "?")
	Must(0, db.Exec("VACUUM INTO ?", path).Error)
	replica := testdb.Open(t, url)
	return replica, dialectorOf(replica)
}

func dialectorOf(db *gorm.DB) []gorm.Dialector {
	return []gorm.Dialector{&sqlite.Dialector{Conn: Must(db.DB())}}
}

func countListed(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, subject sekisho.Subject) (n int64, err error) {
	err = db.Table("episodes").Scopes(EditEpisode.Scope(t.Context(), authz, subject)).Count(&n).Error
	return n, err
}

func TestALaggingReplicaDecidesNothing(t *testing.T) {
	db := testdb.SQLite(t)
	writer := Manga(t, db, sekisho.Config{})
	_, replicas := copyOf(t, db)
	Must(0, db.Use(dbresolver.Register(dbresolver.Config{Replicas: replicas})))
	reader := Start(t, db, sekisho.Config{Operations: MangaOperations})

	Apply(t, writer, revokeSeven)
	ExecAll(t, db, "UPDATE comics SET department_id = 2 WHERE id = 1")
	Expect(t, Deny, EditEpisode, reader, "user:7", 11)
	Expect(t, Deny, EditEpisode, reader, "user:8", 11)

	var all, listed int64
	Must(0, db.Table("comics").Where("department_id = 2").Count(&all).Error)
	Must(0, db.Table("episodes").Scopes(EditEpisode.Scope(t.Context(), reader, "user:7")).Count(&listed).Error)
	if all != 1 || listed != 0 {
		t.Errorf("the replica has %d comics in department 2, want 1; the list has %d rows, want none", all, listed)
	}
}

func TestATransactionOnAReplicaHasCurrentRights(t *testing.T) {
	for _, prepared := range []bool{false, true} {
		db := testdb.SQLite(t)
		writer := Manga(t, db, sekisho.Config{})
		_, replicas := copyOf(t, db)
		replica, _ := copyOf(t, db)
		Must(0, db.Use(dbresolver.Register(dbresolver.Config{Replicas: replicas})))
		reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
		Apply(t, writer, revokeSeven)
		ExecAll(t, db, "UPDATE comics SET department_id = 2 WHERE id = 1")

		session := &gorm.Session{PrepareStmt: prepared}
		asked := db.Session(session).Clauses(dbresolver.Read).Begin()
		for name, tx := range map[string]*gorm.DB{
			"dbresolver.Read":     asked,
			"a new session on it": asked.Session(&gorm.Session{NewDB: true}),
			"a handle of its own": replica.Session(session).Begin(),
		} {
			defer tx.Rollback()
			Expect(t, Deny, EditEpisode, reader.In(tx), "user:7", 11)
			Expect(t, Allow, EditEpisode, reader.In(tx), "user:9", 11)
			for _, authz := range []*sekisho.Authorizer{reader, reader.In(tx)} {
				if Must(countListed(t, tx, authz, "user:7")) != 0 || Must(countListed(t, tx, authz, "user:9")) == 0 {
					t.Errorf("a list in a transaction from %s is wrong", name)
				}
			}
		}
		Must(0, replica.Connection(func(conn *gorm.DB) error {
			if Must(countListed(t, conn, reader, "user:7")) != 0 {
				t.Error("a list on one connection to the replica is stale")
			}
			return nil
		}))

		Expect(t, Deny, EditEpisode, reader.In(asked), "user:8", 11) // the comic has moved
		if allowed, err := EditEpisode.Can(t.Context(), reader.Locking(asked), "user:9", 11); allowed || !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("a locking check: %v, %v", allowed, err)
		}
		if _, err := reader.In(asked).Apply(t.Context(), sekisho.Change{Add: revokeSeven.Remove}); !errors.Is(err, sekisho.ErrUnsupported) {
			t.Errorf("a change: %v", err)
		}
	}
}

func TestATransactionFromAnotherPoolToThePrimarySeesItsOwnWork(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			authz := Manga(t, testdb.Open(t, url), sekisho.Config{})
			tx := testdb.Open(t, url).Begin()
			defer tx.Rollback()
			ExecAll(t, tx, "INSERT INTO comics (id, department_id) VALUES (70, 2)")
			Apply(t, authz.In(tx), sekisho.Change{Add: RowsOf("g, user:5, editor, comic:70"), Remove: revokeSeven.Remove})
			Expect(t, Allow, EditComic, authz.In(tx), "user:5", 70)
			Expect(t, Deny, EditComic, authz.In(tx), "user:7", 1)
		})
	}
}

func TestChangesOnTopOfAnOldRevisionDoNotHideARevoke(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Manga(t, db, sekisho.Config{})
	behind, _ := copyOf(t, db)
	Apply(t, authz, revokeSeven)
	tx := behind.Begin()
	defer tx.Rollback()
	Apply(t, authz.In(tx), sekisho.Change{Add: RowsOf("g, user:4, editor, comic:2")})
	Apply(t, authz.In(tx), sekisho.Change{Add: RowsOf("g, user:5, editor, comic:2")})
	Expect(t, Deny, EditEpisode, authz.In(tx), "user:7", 11)
}

func TestChecksFollowTheResolversSources(t *testing.T) {
	for _, when := range []string{"before New", "after New"} {
		t.Run(when, func(t *testing.T) {
			source := testdb.SQLite(t)
			writer := Manga(t, source, sekisho.Config{})
			opened, _ := copyOf(t, source)
			register := func() { Must(0, opened.Use(dbresolver.Register(dbresolver.Config{Sources: dialectorOf(source)}))) }
			if when == "before New" {
				register()
			}
			reader := Start(t, opened, sekisho.Config{Operations: MangaOperations})
			if when == "after New" {
				register()
			}
			Apply(t, writer, revokeSeven)
			ExecAll(t, source, "UPDATE comics SET department_id = 2 WHERE id = 1")
			Expect(t, Deny, EditEpisode, reader, "user:7", 11)
			Expect(t, Deny, EditEpisode, reader, "user:8", 11)
			Expect(t, Allow, EditEpisode, reader, "user:9", 11)

			tx := opened.Begin() // which dbresolver does not route
			defer tx.Rollback()
			Expect(t, Deny, EditEpisode, reader.In(tx), "user:7", 11)
		})
	}
}

func TestChecksFollowASourceOfSomeTables(t *testing.T) {
	db := testdb.SQLite(t)
	writer := Manga(t, db, sekisho.Config{})
	content, sources := copyOf(t, db)
	Must(0, db.Use(dbresolver.Register(dbresolver.Config{Sources: sources}, "departments", "comics", "episodes", "terms")))
	reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
	Apply(t, writer, revokeSeven)
	ExecAll(t, content, "UPDATE comics SET department_id = 2 WHERE id = 1")
	Expect(t, Deny, EditEpisode, reader, "user:7", 11)
	Expect(t, Deny, EditEpisode, reader, "user:8", 11)
	Expect(t, Allow, EditEpisode, reader, "user:9", 11)
}

func TestAListReadsNoTableGrantFromAReplica(t *testing.T) {
	for _, prepared := range []bool{false, true} {
		primary := testdb.SQLite(t)
		authz := Drive(t, primary, DriveConfig())
		_, replicas := copyOf(t, primary)
		Must(0, primary.Use(dbresolver.Register(dbresolver.Config{Replicas: replicas})))
		ExecAll(t, primary, "DELETE FROM members WHERE user_id = 3")

		db := primary.Session(&gorm.Session{PrepareStmt: prepared})
		scope, visible := EditDocument.Scope(t.Context(), authz, "user:3"), authz.Visible(t.Context(), db, "user:3", EditDocument)
		for name, list := range map[string]*gorm.DB{
			"a scope":         db.Table("documents").Scopes(scope),
			"dbresolver.Read": db.Clauses(dbresolver.Read).Table("documents").Scopes(scope),
			"Visible":         visible.Table("documents"),
			"a subquery":      visible.Table("folders").Where("id IN (?)", visible.Table("documents").Select("folder_id")),
		} {
			var n int64
			if Must(0, list.Count(&n).Error); n != 0 {
				t.Errorf("%s lists %d rows by a member who is gone", name, n)
			}
		}
		tx := db.Clauses(dbresolver.Read).Begin()
		if err := tx.Scopes(scope).Find(&[]DriveDocument{}).Error; !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("in a transaction on the replica: got %v", err)
		}
		tx.Rollback()
	}
}
