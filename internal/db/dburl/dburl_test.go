package dburl_test

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestURLsBecomeTheDriversOwnSpelling(t *testing.T) {
	for url, want := range map[string]string{
		"mysql://ann:p%40ss%2F@db/app":                     "ann:p@ss/@tcp(db:3306)/app?parseTime=true&autocommit=1",
		"mariadb://ann@[::1]:3307/app?tls=true":            "ann@tcp([::1]:3307)/app?parseTime=true&tls=true&autocommit=1",
		"mysql://ann@/app?socket=/run/db.sock":             "ann@unix(/run/db.sock)/app?parseTime=true&autocommit=1",
		"postgresql://ann:p%40ss@db/app?sslmode=verify-ca": "postgresql://ann:p%40ss@db/app?sslmode=verify-ca",
	} {
		if source, err := dburl.Parse(url); err != nil || source.DSN != want {
			t.Errorf("%s: got %q, %v; want %q", url, source.DSN, err, want)
		}
	}
}

func TestSQLiteOpensTheNamedFileInWAL(t *testing.T) {
	path := filepath.Join(t.TempDir(), "100% #1 漫画.db")
	var mode string
	if err := testdb.Open(t, "sqlite:"+path).Raw("PRAGMA journal_mode").Scan(&mode).Error; err != nil || mode != "wal" {
		t.Errorf("the journal mode is %q: %v", mode, err)
	}
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
}

// hangUp is a server that closes every connection at once.
func hangUp(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	return listener.Addr().String()
}

func TestNoErrorHoldsThePassword(t *testing.T) {
	server := hangUp(t)
	for url, class := range map[string]error{
		"mysql://ann:hunter2@HOST/app":                      fault.ErrUnavailable,
		"postgres://ann:hunter2@HOST/app":                   fault.ErrUnavailable,
		"postgres://HOST/app?user=ann&password=hunter2":     fault.ErrUnavailable,
		"postgres://HOST/app?password=hunter2&sslmode=what": fault.ErrUnavailable,
		"mysql://ann:hunter2@HOST":                          fault.ErrInvalid,
		"mysql://ann:hunter2@HOST/app?timeout=soon":         fault.ErrInvalid,
		"mysql://ann:hunter2%zz@HOST/app":                   fault.ErrInvalid,
		"mysql://ann:12/hunter2@HOST/app":                   fault.ErrInvalid,
		"mysql://ann:12?hunter2@HOST/app":                   fault.ErrInvalid,
		"postgres://ann:12#hunter2@HOST/app":                fault.ErrInvalid,
		"postgres:ann:hunter2@HOST/app":                     fault.ErrInvalid,
		"ann:hunter2@tcp(HOST)/app":                         fault.ErrInvalid,
		"host=HOST password = hunter2":                      fault.ErrInvalid,
		"sqlite:":                                           fault.ErrInvalid,
		"sqlite:no/such/folder/a.db":                        fault.ErrInvalid,
		"":                                                  fault.ErrInvalid,
	} {
		url = strings.Replace(url, "HOST", server, 1)
		if class == fault.ErrInvalid { //nolint:errorlint // the sentinel itself
			// A malformed URL names no host that we know, so it must be refused before any connection.
			if _, err := dburl.Parse(url); err == nil {
				t.Errorf("%s was accepted", url)
				continue
			}
		}
		_, err := dburl.Open(url)
		if !errors.Is(err, class) || strings.Contains(err.Error()+dburl.Redact(url), "hunter2") {
			t.Errorf("%s: got %v, and redacted %s", url, err, dburl.Redact(url))
		}
	}
	if got := dburl.Redact("mysql://ann:a@b:c@db:3306/app"); got != "mysql://ann:xxxxx@db:3306/app" {
		t.Errorf("got %s", got)
	}
}
