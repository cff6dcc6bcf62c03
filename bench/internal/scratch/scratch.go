// Package scratch makes the benchmark's database, fills it by bulk SQL, and drops it.
package scratch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

// Server is a kind of database, as the results name it.
type Server string

// The kinds of database.
const (
	MariaDB    Server = "MariaDB"
	PostgreSQL Server = "PostgreSQL"
	SQLite     Server = "SQLite"
)

// Database is a database of the benchmark's own.
type Database struct {
	Server Server
	URL    string
	DB     *gorm.DB

	// name and kept describe a database on a server.
	name string
	kept bool

	drop   func() error
	beside map[string]*Database
	filled map[string]bool
}

var plainName = regexp.MustCompile(`^[a-z0-9_]+$`)

// New creates a database on the server that a URL names. If keep is not empty, the database
// is sekisho_bench_<keep>, is not dropped, and whatever an earlier run left in it serves again.
func New(server Server, serverURL, keep string) (*Database, error) {
	return create(server, serverURL, "sekisho_bench_"+cmp.Or(keep, strings.ToLower(rand.Text()[:12])), keep != "")
}

// Beside returns another database on the same server, for tables whose names would clash.
// It is the same for the same suffix, and is dropped or kept with this one.
func (d *Database) Beside(suffix string) (*Database, error) {
	if other, ok := d.beside[suffix]; ok {
		return other, nil
	}
	other, err := create(d.Server, d.URL, d.name+"_"+suffix, d.kept)
	if err == nil {
		d.beside[suffix] = other
	}
	return other, err
}

func create(server Server, serverURL, name string, keep bool) (*Database, error) {
	if !plainName.MatchString(name) {
		return nil, fmt.Errorf("the database's name %q may hold only a to z, digits and underscores", name)
	}
	source, err := dburl.Parse(serverURL)
	if err != nil {
		return nil, err
	}
	if scheme := map[Server]string{MariaDB: "mysql", PostgreSQL: "postgres"}[server]; source.Dialect != scheme {
		return nil, fmt.Errorf("the URL of %s must start with %s://", server, scheme)
	}
	address, _ := url.Parse(serverURL) // dburl has parsed it
	address.Path = "/" + name
	err = onServer(serverURL, func(db *gorm.DB) error {
		exists := "SELECT COUNT(*) FROM information_schema.schemata WHERE schema_name = ?"
		if server == PostgreSQL {
			exists = "SELECT COUNT(*) FROM pg_database WHERE datname = ?"
		}
		var found int
		if err := db.Raw(exists, name).Row().Scan(&found); err != nil || keep && found > 0 {
			return err
		}
		return db.Exec("CREATE DATABASE " + name).Error
	})
	if err != nil {
		return nil, err
	}
	d, err := open(server, address.String(), func() error {
		if keep {
			return nil
		}
		drop := "DROP DATABASE " + name
		if server == PostgreSQL {
			drop += " WITH (FORCE)" // the connections of a worker that was killed may linger
		}
		return onServer(serverURL, func(db *gorm.DB) error { return db.Exec(drop).Error })
	})
	if err != nil {
		return nil, err
	}
	d.name, d.kept = name, keep
	return d, nil
}

func onServer(serverURL string, do func(*gorm.DB) error) error {
	db, err := dburl.Open(serverURL)
	if err != nil {
		return err
	}
	return errors.Join(do(db), Close(db))
}

// Temporary creates a SQLite database in a temporary directory.
func Temporary() (*Database, error) {
	directory, err := os.MkdirTemp("", "sekisho-bench-")
	if err != nil {
		return nil, err
	}
	return open(SQLite, "sqlite:"+filepath.Join(directory, "bench.db")+"?_pragma=synchronous(off)", func() error { return os.RemoveAll(directory) })
}

func open(server Server, address string, drop func() error) (*Database, error) {
	db, err := dburl.Open(address)
	if err != nil {
		return nil, errors.Join(err, drop())
	}
	return &Database{Server: server, URL: address, DB: db, drop: drop, beside: map[string]*Database{}, filled: map[string]bool{}}, nil
}

// Drop closes the database and those beside it, and removes them.
func (d *Database) Drop() (err error) {
	for _, other := range d.beside {
		err = errors.Join(err, other.Drop())
	}
	return errors.Join(err, Close(d.DB), d.drop())
}

// Close closes a handle's pool.
func Close(db *gorm.DB) error {
	pool, err := db.DB()
	if err != nil {
		return err
	}
	return pool.Close()
}

// OneConnection opens a pool with a single connection, whose session can then be asked what it did.
func OneConnection(address string) (*gorm.DB, error) { return Pool(address, 1) }

// Pool opens a pool of so many connections, which it keeps while they are idle.
func Pool(address string, connections int) (*gorm.DB, error) {
	db, err := dburl.Open(address)
	if err != nil {
		return nil, err
	}
	pool, err := db.DB()
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	return db, nil
}

// SessionStatus reads one of MariaDB's counters for the connection.
func SessionStatus(ctx context.Context, db *gorm.DB, name string) (int64, error) {
	var value int64
	// As text, since a prepared statement would itself be counted.
	err := db.WithContext(ctx).Raw(fmt.Sprintf("SHOW SESSION STATUS LIKE '%s'", name)).Row().Scan(new(string), &value)
	return value, err
}
