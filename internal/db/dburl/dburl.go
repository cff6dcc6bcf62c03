// Package dburl opens a database from a URL, for the commands and the tests.
// No error from it holds the URL's password.
package dburl

import (
	"context"
	"database/sql"
	"errors"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/glebarez/sqlite"
	mysqldriver "github.com/go-sql-driver/mysql"
	"gorm.io/driver/mysql"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

const connectTimeout = 15 * time.Second

// Source is a URL in the terms of database/sql.
type Source struct {
	Dialect string // sqlite, mysql or postgres
	Driver  string
	DSN     string // holds the password
}

// Open connects to sqlite:PATH, mysql://user:password@host/name or
// postgres://user:password@host/name. Query parameters go to the driver.
func Open(rawURL string) (*gorm.DB, error) {
	source, err := Parse(rawURL)
	if err != nil {
		return nil, err
	}
	pool, err := sql.Open(source.Driver, source.DSN)
	if err != nil {
		return nil, fault.Invalid("the database URL %s: %w", Redact(rawURL), scrub(err, rawURL))
	}
	if strings.HasPrefix(source.DSN, "file::memory:") {
		pool.SetMaxOpenConns(1) // each connection would have a database of its own
	}
	db, err := source.Wrap(pool)
	if err != nil {
		_ = pool.Close()
		return nil, fault.Unavailable("opening "+Redact(rawURL), scrub(err, rawURL))
	}
	return db, nil
}

// Wrap checks that the pool answers, and puts GORM over it.
func (s Source) Wrap(pool *sql.DB) (*gorm.DB, error) {
	ctx, cancel := context.WithTimeout(context.Background(), connectTimeout)
	defer cancel()
	// Two processes that switch a new SQLite file to WAL at once get "busy" without waiting.
	if err := sqltx.Retry(ctx, func() error { return pool.PingContext(ctx) }); err != nil {
		return nil, err
	}
	var dialector gorm.Dialector
	switch s.Dialect {
	case "mysql":
		dialector = mysql.New(mysql.Config{Conn: pool})
	case "postgres":
		dialector = postgres.New(postgres.Config{Conn: pool})
	default:
		dialector = &sqlite.Dialector{Conn: pool}
	}
	return gorm.Open(dialector, &gorm.Config{Logger: logger.Discard, DisableAutomaticPing: true})
}

// Parse translates a URL without connecting.
func Parse(rawURL string) (Source, error) {
	scheme, rest, _ := strings.Cut(rawURL, ":")
	switch strings.ToLower(scheme) {
	case "sqlite", "sqlite3":
		return sqliteSource(rest)
	case "mysql", "mariadb":
		return mysqlSource(rawURL)
	case "postgres", "postgresql":
		u, err := serverURL(rawURL)
		if err != nil {
			return Source{}, err
		}
		return Source{Dialect: "postgres", Driver: "pgx", DSN: u.String()}, nil
	}
	return Source{}, fault.Invalid("a database URL starts with sqlite:, mysql:// or postgres://")
}

func sqliteSource(rest string) (Source, error) {
	path, query, _ := strings.Cut(strings.TrimPrefix(rest, "//"), "?")
	if path == "" {
		return Source{}, fault.Invalid("the database URL names no file: write sqlite:PATH")
	}
	params, err := url.ParseQuery(query)
	if err != nil {
		return Source{}, fault.Invalid("the database URL's parameters are malformed")
	}
	// The URL's own pragmas come last, so they win. With the default cache of 2 MB,
	// an import spends its time rewriting pages.
	defaults := []string{"busy_timeout(10000)", "journal_mode(WAL)", "cache_size(-65536)"}
	params["_pragma"] = append(defaults, params["_pragma"]...)
	if !params.Has("_txlock") {
		// A deferred transaction that reads and then writes fails at once if another wrote in between.
		params.Set("_txlock", "immediate")
	}
	if folder := filepath.Dir(path); !isFolder(folder) { // SQLite would say "out of memory"
		return Source{}, fault.Invalid("the database's folder %s does not exist", folder)
	}
	path = strings.NewReplacer("%", "%25", "#", "%23").Replace(path)
	return Source{Dialect: "sqlite", Driver: sqlite.DriverName, DSN: "file:" + path + "?" + params.Encode()}, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func mysqlSource(rawURL string) (Source, error) {
	u, err := serverURL(rawURL)
	if err != nil {
		return Source{}, err
	}
	name := strings.TrimPrefix(u.Path, "/")
	if name == "" {
		return Source{}, fault.Invalid("the database URL %s names no database", Redact(rawURL))
	}
	params := u.Query()
	if !params.Has("parseTime") {
		params.Set("parseTime", "true")
	}
	if !params.Has("autocommit") { // whatever the server's default
		params.Set("autocommit", "1")
	}
	network, address := "tcp", u.Host
	if socket := params.Get("socket"); socket != "" {
		network, address = "unix", socket
		params.Del("socket")
	} else if u.Port() == "" && u.Host != "" {
		address = net.JoinHostPort(u.Hostname(), "3306")
	}
	// The driver does not unescape lists such as charset=utf8mb4,utf8.
	config, err := mysqldriver.ParseDSN(network + "(" + address + ")/?" + strings.ReplaceAll(params.Encode(), "%2C", ","))
	if err != nil {
		return Source{}, fault.Invalid("the database URL %s: %w", Redact(rawURL), scrub(err, rawURL))
	}
	config.DBName, config.User = name, u.User.Username()
	config.Passwd, _ = u.User.Password()
	return Source{Dialect: "mysql", Driver: "mysql", DSN: config.FormatDSN()}, nil
}

func serverURL(rawURL string) (*url.URL, error) {
	u, err := url.Parse(rawURL)
	// An unescaped / ? or # in a password can still parse, with part of it as the host or the path.
	if err != nil || u.Opaque != "" || u.Fragment != "" || strings.Contains(u.EscapedPath(), "@") ||
		(u.Path == "" && strings.Contains(u.RawQuery, "@")) {
		// url.Parse quotes its input, so its error stays out.
		return nil, fault.Invalid("the database URL %s is malformed: write scheme://user:password@host:port/name, "+
			"with special characters percent-encoded", Redact(rawURL))
	}
	return u, nil
}

// scrub keeps err unless its text holds one of the URL's passwords.
func scrub(err error, rawURL string) error {
	text := err.Error()
	_, secrets := split(rawURL)
	for _, secret := range secrets {
		text = strings.ReplaceAll(text, secret, mask)
		if plain, err := url.PathUnescape(secret); err == nil {
			text = strings.ReplaceAll(text, plain, mask)
		}
	}
	if text == err.Error() {
		return err
	}
	return errors.New(text)
}
