// Package testdb gives each test an empty database of its own.
//
// SQLite is always there. SEKISHO_TEST_MYSQL and SEKISHO_TEST_POSTGRES hold the
// URLs of accounts that may create databases; without them those tests are
// skipped. They fail instead if SEKISHO_TEST_REQUIRE is 1, or the name of their dialect.
package testdb

import (
	"crypto/rand"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

// Dialects lists the databases that Sekisho supports.
func Dialects() []string { return []string{"sqlite", "mysql", "postgres"} }

// SQLite returns an empty SQLite database.
func SQLite(t testing.TB) *gorm.DB {
	t.Helper()
	return Open(t, URL(t, "sqlite"))
}

// Each runs test once for each dialect, on an empty database.
func Each(t *testing.T, test func(t *testing.T, db *gorm.DB)) {
	t.Helper()
	for _, dialect := range Dialects() {
		t.Run(dialect, func(t *testing.T) { test(t, Open(t, URL(t, dialect))) })
	}
}

// URL creates an empty database, which is dropped when the test ends.
func URL(t testing.TB, dialect string) string {
	t.Helper()
	if dialect == "sqlite" {
		// Tests outlive no power cut, so they need not wait for the disk.
		return "sqlite:" + filepath.Join(t.TempDir(), "test.db") + "?_pragma=synchronous(off)"
	}
	variable := "SEKISHO_TEST_" + strings.ToUpper(dialect)
	server := os.Getenv(variable)
	if server == "" {
		missing(t, dialect, variable+" is not set")
	}
	u, err := url.Parse(server)
	if err != nil {
		t.Fatalf("%s is not a URL", variable)
	}
	name := "sekisho_test_" + strings.ToLower(rand.Text()[:12])
	administer(t, server, func(db *gorm.DB) error { return db.Exec("CREATE DATABASE " + name).Error })
	t.Cleanup(func() { administer(t, server, func(db *gorm.DB) error { return drop(db, name) }) })
	u.Path = "/" + name
	return u.String()
}

// drop first ends the database's own sessions: one that a failed test left in a transaction would block it.
func drop(db *gorm.DB, name string) error {
	if db.Name() == "postgres" {
		return db.Exec("DROP DATABASE IF EXISTS " + name + " WITH (FORCE)").Error
	}
	var sessions []string
	if err := db.Raw("SELECT id FROM information_schema.processlist WHERE db = ?", name).Scan(&sessions).Error; err != nil {
		return err
	}
	for _, id := range sessions {
		db.Exec("KILL " + id) // it may have gone by itself
	}
	return db.Exec("DROP DATABASE IF EXISTS " + name).Error
}

func administer(t testing.TB, server string, do func(*gorm.DB) error) {
	t.Helper()
	db, err := dburl.Open(server)
	if err != nil {
		t.Fatal(err)
	}
	defer closePool(t, db)
	if err := do(db); err != nil {
		t.Fatal(err)
	}
}

// Open returns a new pool on a database, which is closed when the test ends.
func Open(t testing.TB, url string) *gorm.DB {
	t.Helper()
	db, err := dburl.Open(url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closePool(t, db) })
	return db
}

func closePool(t testing.TB, db *gorm.DB) {
	pool, err := db.DB()
	if err != nil {
		t.Error(err)
		return
	}
	_ = pool.Close() // a test may have cut its connections on purpose
}

// IsMariaDB tells the two servers of the mysql dialect apart.
func IsMariaDB(t testing.TB, db *gorm.DB) bool {
	t.Helper()
	if db.Name() != "mysql" {
		return false
	}
	var version string
	if err := db.Raw("SELECT VERSION()").Scan(&version).Error; err != nil {
		t.Fatal(err)
	}
	return strings.Contains(version, "MariaDB")
}

// Program returns the path of the first of these programs that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	dialect := ""
	if slices.Contains(names, "mysqld") {
		dialect = "mysql"
	}
	missing(t, dialect, strings.Join(names, " or ")+" is not installed")
	return ""
}

// missing ends a test that lacks something. The dialect is the one that needs it, if any.
func missing(t testing.TB, dialect, what string) {
	t.Helper()
	if required := os.Getenv("SEKISHO_TEST_REQUIRE"); required == "1" || required != "" && required == dialect {
		t.Fatal(what + ", and SEKISHO_TEST_REQUIRE is " + required)
	}
	t.Skip(what)
}
