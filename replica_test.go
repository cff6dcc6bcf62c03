package sekisho_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// copyOf returns a replica that never catches up, as a handle and for dbresolver.
func copyOf(t *testing.T, db *gorm.DB) (*gorm.DB, []gorm.Dialector) {
	url := testdb.URL(t, "sqlite")
	path, _, _ := strings.Cut(strings.TrimPrefix(url, "sqlite:"), "?")
	must(0, db.Exec("VACUUM INTO ?", path).Error)
	replica := testdb.Open(t, url)
	return replica, dialectorOf(replica)
}

func dialectorOf(db *gorm.DB) []gorm.Dialector {
	return []gorm.Dialector{&sqlite.Dialector{Conn: must(db.DB())}}
}

func countListed(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, subject sekisho.Subject) (n int64, err error) {
	err = db.Table("episodes").Scopes(editEpisode.Scope(t.Context(), authz, subject)).Count(&n).Error
	return n, err
}

func TestALaggingReplicaDecidesNothing(t *testing.T) {
	db := testdb.SQLite(t)
	writer := manga(t, db, sekisho.Config{})
	_, replicas := copyOf(t, db)
	must(0, db.Use(dbresolver.Register(dbresolver.Config{Replicas: replicas})))
	reader := start(t, db, sekisho.Config{Operations: mangaOperations})

	apply(t, writer, revokeSeven)
	execAll(t, db, "UPDATE comics SET department_id = 2 WHERE id = 1")
	expect(t, deny, editEpisode, reader, "user:7", 11)
	expect(t, deny, editEpisode, reader, "user:8", 11)

	var all, listed int64
	must(0, db.Table("comics").Where("department_id = 2").Count(&all).Error)
	must(0, db.Table("episodes").Scopes(editEpisode.Scope(t.Context(), reader, "user:7")).Count(&listed).Error)
	if all != 1 || listed != 0 {
		t.Errorf("the replica has %d comics in department 2, want 1; the list has %d rows, want none", all, listed)
	}
}

func TestATransactionOnAReplicaHasCurrentRights(t *testing.T) {
	for _, prepared := range []bool{false, true} {
		db := testdb.SQLite(t)
		writer := manga(t, db, sekisho.Config{})
		_, replicas := copyOf(t, db)
		replica, _ := copyOf(t, db)
		must(0, db.Use(dbresolver.Register(dbresolver.Config{Replicas: replicas})))
		reader := start(t, db, sekisho.Config{Operations: mangaOperations})
		apply(t, writer, revokeSeven)
		execAll(t, db, "UPDATE comics SET department_id = 2 WHERE id = 1")

		session := &gorm.Session{PrepareStmt: prepared}
		asked := db.Session(session).Clauses(dbresolver.Read).Begin()
		for name, tx := range map[string]*gorm.DB{
			"dbresolver.Read":     asked,
			"a new session on it": asked.Session(&gorm.Session{NewDB: true}),
			"a handle of its own": replica.Session(session).Begin(),
		} {
			defer tx.Rollback()
			expect(t, deny, editEpisode, reader.In(tx), "user:7", 11)
			expect(t, allow, editEpisode, reader.In(tx), "user:9", 11)
			for _, authz := range []*sekisho.Authorizer{reader, reader.In(tx)} {
				if must(countListed(t, tx, authz, "user:7")) != 0 || must(countListed(t, tx, authz, "user:9")) == 0 {
					t.Errorf("a list in a transaction from %s is wrong", name)
				}
			}
		}
		must(0, replica.Connection(func(conn *gorm.DB) error {
			if must(countListed(t, conn, reader, "user:7")) != 0 {
				t.Error("a list on one connection to the replica is stale")
			}
			return nil
		}))

		expect(t, deny, editEpisode, reader.In(asked), "user:8", 11) // the comic has moved
		if allowed, err := editEpisode.Can(t.Context(), reader.Locking(asked), "user:9", 11); allowed || !errors.Is(err, sekisho.ErrMisuse) {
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
			authz := manga(t, testdb.Open(t, url), sekisho.Config{})
			tx := testdb.Open(t, url).Begin()
			defer tx.Rollback()
			execAll(t, tx, "INSERT INTO comics (id, department_id) VALUES (70, 2)")
			apply(t, authz.In(tx), sekisho.Change{Add: rowsOf("g, user:5, editor, comic:70"), Remove: revokeSeven.Remove})
			expect(t, allow, editComic, authz.In(tx), "user:5", 70)
			expect(t, deny, editComic, authz.In(tx), "user:7", 1)
		})
	}
}

func TestChangesOnTopOfAnOldRevisionDoNotHideARevoke(t *testing.T) {
	db := testdb.SQLite(t)
	authz := manga(t, db, sekisho.Config{})
	behind, _ := copyOf(t, db)
	apply(t, authz, revokeSeven)
	tx := behind.Begin()
	defer tx.Rollback()
	apply(t, authz.In(tx), sekisho.Change{Add: rowsOf("g, user:4, editor, comic:2")})
	apply(t, authz.In(tx), sekisho.Change{Add: rowsOf("g, user:5, editor, comic:2")})
	expect(t, deny, editEpisode, authz.In(tx), "user:7", 11)
}

func TestChecksFollowTheResolversSources(t *testing.T) {
	for _, when := range []string{"before New", "after New"} {
		t.Run(when, func(t *testing.T) {
			source := testdb.SQLite(t)
			writer := manga(t, source, sekisho.Config{})
			opened, _ := copyOf(t, source)
			register := func() { must(0, opened.Use(dbresolver.Register(dbresolver.Config{Sources: dialectorOf(source)}))) }
			if when == "before New" {
				register()
			}
			reader := start(t, opened, sekisho.Config{Operations: mangaOperations})
			if when == "after New" {
				register()
			}
			apply(t, writer, revokeSeven)
			execAll(t, source, "UPDATE comics SET department_id = 2 WHERE id = 1")
			expect(t, deny, editEpisode, reader, "user:7", 11)
			expect(t, deny, editEpisode, reader, "user:8", 11)
			expect(t, allow, editEpisode, reader, "user:9", 11)

			tx := opened.Begin() // which dbresolver does not route
			defer tx.Rollback()
			expect(t, deny, editEpisode, reader.In(tx), "user:7", 11)
		})
	}
}

func TestChecksFollowASourceOfSomeTables(t *testing.T) {
	db := testdb.SQLite(t)
	writer := manga(t, db, sekisho.Config{})
	content, sources := copyOf(t, db)
	must(0, db.Use(dbresolver.Register(dbresolver.Config{Sources: sources}, "departments", "comics", "episodes", "terms")))
	reader := start(t, db, sekisho.Config{Operations: mangaOperations})
	apply(t, writer, revokeSeven)
	execAll(t, content, "UPDATE comics SET department_id = 2 WHERE id = 1")
	expect(t, deny, editEpisode, reader, "user:7", 11)
	expect(t, deny, editEpisode, reader, "user:8", 11)
	expect(t, allow, editEpisode, reader, "user:9", 11)
}

func TestAListReadsNoTableGrantFromAReplica(t *testing.T) {
	for _, prepared := range []bool{false, true} {
		primary := testdb.SQLite(t)
		authz := drive(t, primary, driveConfig())
		_, replicas := copyOf(t, primary)
		must(0, primary.Use(dbresolver.Register(dbresolver.Config{Replicas: replicas})))
		execAll(t, primary, "DELETE FROM members WHERE user_id = 3")

		db := primary.Session(&gorm.Session{PrepareStmt: prepared})
		scope, visible := editDocument.Scope(t.Context(), authz, "user:3"), authz.Visible(t.Context(), db, "user:3", editDocument)
		for name, list := range map[string]*gorm.DB{
			"a scope":         db.Table("documents").Scopes(scope),
			"dbresolver.Read": db.Clauses(dbresolver.Read).Table("documents").Scopes(scope),
			"Visible":         visible.Table("documents"),
			"a subquery":      visible.Table("folders").Where("id IN (?)", visible.Table("documents").Select("folder_id")),
		} {
			var n int64
			if must(0, list.Count(&n).Error); n != 0 {
				t.Errorf("%s lists %d rows by a member who is gone", name, n)
			}
		}
		tx := db.Clauses(dbresolver.Read).Begin()
		if err := tx.Scopes(scope).Find(&[]driveDocument{}).Error; !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("in a transaction on the replica: got %v", err)
		}
		tx.Rollback()
	}
}
