// Package sekishotest helps a service test its own authorization, against the
// real authorizer and on its own database.
//
// [New] makes an authorizer from a few policy lines, [Expect] runs a table of who may
// do what, [Audit] checks that every route has a rule, and [ListAgrees] checks that
// lists show exactly what decisions allow. A [Clock] opens and closes time windows.
package sekishotest

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// New returns an authorizer that holds the rows of policy, which is Casbin's CSV and may be
// indented. A grant can end: "g, user:7, reader, *, until=2030-04-07", in UTC.
// The authorizer is closed when the test ends. Any mistake stops the test.
//
// db holds the kinds' tables. It must be a pool; to test inside a transaction, use
// [sekisho.Authorizer.In]. The policy goes into new tables there, which are dropped at the end.
// So tests can share a database, and casbin_rule is neither read nor changed.
// If config.Adapter is set, the rows are added to it instead, and stay.
//
// If config declares no kinds, db may be nil. The policy then goes into a temporary SQLite file.
func New(t testing.TB, db *gorm.DB, config sekisho.Config, policy string) *sekisho.Authorizer {
	t.Helper()
	ctx, hint := contextOf(t), ""
	if db == nil {
		db = temporaryDatabase(t)
		if len(config.Operations)+len(config.Kinds) > 0 {
			hint = "\nif the kinds have tables, pass the database that holds them"
		}
	}
	// On MySQL, creating the policy's tables would commit the test's transaction.
	if schema.TransactionOf(db) != nil {
		t.Fatal("sekishotest.New needs a pool, not a transaction: join one with the authorizer's In")
	}
	if config.Adapter == nil {
		config.Adapter = temporaryPolicy(t, db, config)
		// Nobody else knows these tables, so there are no outside edits to look for.
		config.CompareEvery = cmp.Or(config.CompareEvery, -1)
	}
	authz, err := sekisho.New(ctx, db, config)
	if err != nil {
		t.Fatalf("sekishotest.New: %v%s", err, hint)
	}
	t.Cleanup(func() {
		if err := authz.Close(); err != nil {
			t.Logf("closing the authorizer: %v", err)
		}
	})

	rows, err := readPolicy(policy, check.Of(authz))
	if err == nil && len(rows) > 0 {
		_, err = authz.Apply(ctx, sekisho.Change{Add: rows, Author: "sekishotest"})
	}
	if err != nil {
		t.Fatalf("sekishotest.New: the policy: %v", err)
	}
	return authz
}

func readPolicy(policy string, checker *check.Checker) ([]sekisho.Row, error) {
	// A file's reader would take the indentation of a Go string for empty cells.
	var flush strings.Builder
	for line := range strings.Lines(policy) {
		flush.WriteString(strings.TrimLeft(line, " \t"))
	}
	file, err := policyfile.Read(strings.NewReader(flush.String()), policyfile.Options{Encoding: "utf-8", Check: checker.Model().CheckNew, Model: checker.Model()})
	if err == nil && len(file.Skipped) > 0 {
		return nil, fmt.Errorf("line %d: this is not a row", file.Skipped[0])
	}
	return file.Rows, err
}

func temporaryDatabase(t testing.TB) *gorm.DB {
	t.Helper()
	db, err := dburl.Open("sqlite:" + filepath.Join(t.TempDir(), "policy.db") + "?_pragma=synchronous(off)")
	if err != nil {
		t.Fatalf("sekishotest.New: %v", err)
	}
	t.Cleanup(func() {
		if pool, err := db.DB(); err == nil {
			_ = pool.Close() // the file is about to go
		}
	})
	return db
}

func temporaryPolicy(t testing.TB, db *gorm.DB, config sekisho.Config) *adapter.Adapter {
	t.Helper()
	name := "test_" + strings.ToLower(rand.Text()[:16])
	// A test that closed its pool with defer has done nothing wrong, so a failure here is only noted.
	t.Cleanup(func() {
		if err := dropTables(db.Session(&gorm.Session{NewDB: true, Context: contextOf(t)}), name); err != nil {
			t.Logf("the policy tables with %s in their names were left behind: %v", name, err)
		}
	})
	policies, err := adapter.New(contextOf(t), db, adapter.Config{Table: name, Logger: config.Logger})
	if err != nil {
		t.Fatalf("sekishotest.New: %v", err)
	}
	return policies
}

// dropTables drops a policy table and the adapter's tables for it, which all have its random name in theirs.
func dropTables(db *gorm.DB, name string) error {
	tables, err := db.Migrator().GetTables()
	for _, table := range tables {
		if err == nil && strings.Contains(table, name) {
			err = db.Exec("DROP TABLE ?", clause.Table{Name: table}).Error
		}
	}
	return err
}
