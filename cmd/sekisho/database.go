package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

const defaultTable = "casbin_rule"

var (
	errNoPolicy  = errors.New("there is no policy")
	errNoHistory = errors.New(`the policy has no history yet; "sekisho compare" starts it, as does any change`)
)

// access is how much a command may create.
type access int

const (
	readOnly access = iota // nothing
	adopt                  // Sekisho's own tables, beside a policy table that exists
	create                 // the SQLite file and the policy table too
)

func (a *app) databaseURL() string { return cmp.Or(a.url, a.defaultURL) }

// source checks --db and --table without connecting.
func (a *app) source() (dburl.Source, error) {
	// An empty --db is a script's unset variable, and must not fall back to another database.
	if a.databaseURL() == "" || a.url == "" && (slices.Contains(a.args, "--db") || slices.Contains(a.args, "--db=")) {
		return dburl.Source{}, usagef("name the database, with --db or %s", databaseVariable)
	}
	source, err := dburl.Parse(a.databaseURL())
	if err == nil {
		_, err = a.statements(source.Dialect)
	}
	if err != nil {
		return source, usageError{err}
	}
	return source, nil
}

func (a *app) statements(dialect string) ([]string, error) {
	if a.table == "" {
		return nil, errors.New("--table is empty")
	}
	return adapter.DDL(dialect, adapter.Config{Table: a.table})
}

func (a *app) connect(may access) (*gorm.DB, error) {
	if a.db != nil {
		return a.db, nil
	}
	source, err := a.source()
	if err != nil {
		return nil, err
	}
	switch {
	case source.Dialect != "sqlite":
		a.db, err = dburl.Open(a.databaseURL())
	case may == create:
		a.db, err = dburl.Open(withLargeCache(a.databaseURL()))
	default:
		a.db, err = openExistingFile(source, may)
	}
	return a.db, err
}

// withLargeCache keeps a big import linear: once SQLite's indexes outgrow its
// cache, each row costs reads and writes of the file. The 512 MiB are taken only as needed.
func withLargeCache(sqliteURL string) string {
	path, query, _ := strings.Cut(sqliteURL, "?")
	if strings.Contains(query, "cache_size") {
		return sqliteURL
	}
	return path + "?_pragma=cache_size(-524288)&" + query
}

// openExistingFile neither creates a SQLite file nor, for reading, changes its journal mode.
func openExistingFile(source dburl.Source, may access) (*gorm.DB, error) {
	file, query, _ := strings.Cut(source.DSN, "?")
	path, pathErr := url.PathUnescape(strings.TrimPrefix(file, "file:"))
	params, queryErr := url.ParseQuery(query)
	if err := errors.Join(pathErr, queryErr); err != nil {
		return nil, usageError{err}
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Unavailable("opening "+path, fmt.Errorf("%w: the file does not exist", errNoPolicy))
	}
	if may == readOnly {
		params["_pragma"] = slices.DeleteFunc(params["_pragma"], func(p string) bool { return strings.HasPrefix(p, "journal_mode") })
	}
	pool, err := sql.Open(source.Driver, file+"?"+params.Encode())
	if err != nil {
		return nil, fault.Unavailable("opening "+path, err)
	}
	db, err := source.Wrap(pool)
	if err != nil {
		return nil, fault.Unavailable("opening "+path, errors.Join(err, pool.Close()))
	}
	return db, nil
}

func closeDatabase(db *gorm.DB) {
	if db == nil {
		return
	}
	if pool, err := db.DB(); err == nil {
		_ = pool.Close() // every transaction has ended by now
	}
}

// open returns the adapter. With readOnly the error may be errNoHistory, and
// unless may is create, errNoPolicy.
func (a *app) open(ctx context.Context, may access) (*adapter.Adapter, error) {
	return a.openWith(ctx, may, adapter.Config{})
}

func (a *app) openWith(ctx context.Context, may access, config adapter.Config) (*adapter.Adapter, error) {
	db, err := a.connect(may)
	if err != nil {
		return nil, err
	}
	// The adapter would put its tables beside any table of that name, policy or not.
	err = a.scan(ctx, 1, func(adapter.StoredRow) {})
	fresh := may == create && errors.Is(err, errNoPolicy)
	if err != nil && !fresh {
		return nil, err
	}
	config.Table, config.SkipDDL = a.table, may == readOnly
	store, err := adapter.New(ctx, db, config)
	switch {
	case may == readOnly && errors.Is(err, adapter.ErrFormat) && !errors.Is(err, fault.ErrUnavailable):
		return nil, fault.Unavailable("reading "+a.table, errNoHistory)
	case err == nil && fresh:
		a.notef("created the policy table %s in %s", a.table, dburl.Redact(a.databaseURL()))
	}
	return store, err
}

// storedRows returns the table's rows in ID order, bad ones and repeats too.
// Unlike the adapter's Load, it writes nothing and needs no other table.
func (a *app) storedRows(ctx context.Context) ([]adapter.StoredRow, error) {
	var rows []adapter.StoredRow
	err := a.scan(ctx, -1, func(row adapter.StoredRow) { rows = append(rows, row) })
	return rows, err
}

// scan is one statement, and so never sees half of a change.
func (a *app) scan(ctx context.Context, limit int, visit func(adapter.StoredRow)) error {
	db, err := a.connect(readOnly)
	if err != nil {
		return err
	}
	rows, err := db.WithContext(ctx).Table(a.table).Select("id, ptype, v0, v1, v2, v3, v4, v5").Order("id").Limit(limit).Rows()
	if err != nil {
		return a.tableError(err)
	}
	defer rows.Close()
	var stored adapter.StoredRow
	var f [7]sql.NullString
	for rows.Next() {
		if err := rows.Scan(&stored.ID, &f[0], &f[1], &f[2], &f[3], &f[4], &f[5], &f[6]); err != nil {
			return a.tableError(err)
		}
		stored.Row.Type = f[0].String
		for i := range stored.Row.Values {
			stored.Row.Values[i] = f[i+1].String
		}
		visit(stored)
	}
	return a.tableError(rows.Err())
}

func (a *app) tableError(err error) error {
	if err != nil && isMissingTable(err) {
		err = fmt.Errorf("%w: %s has no such table; check --db and --table", errNoPolicy, dburl.Redact(a.databaseURL()))
	}
	return fault.Unavailable("reading "+a.table, err)
}

func isMissingTable(err error) bool {
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return e.Number == 1146
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code == "42P01"
	}
	return strings.Contains(err.Error(), "no such table") // SQLite has no code for it
}

// indexOf returns those of the table's rows that keep accepts, as in force now.
func (a *app) indexOf(ctx context.Context, m *engine.Model, keep func(adapter.StoredRow) bool) (*index.Index, error) {
	batch := m.NewIndex().Batch()
	err := a.scan(ctx, -1, func(stored adapter.StoredRow) {
		if keep(stored) {
			batch.Add(stored)
		}
	})
	return batch.Index().At(time.Now()), err
}
